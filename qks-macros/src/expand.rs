//! Arguments and a module to the module with its controller.

use std::env;
use std::io::Write;
use std::path::PathBuf;

use proc_macro2::{Span, TokenStream};
use qks_core::internals::{Cache, Options, Preview, Source, compile, preview, without_label};
use quote::{quote, quote_spanned};
use syn::{Error, LitStr};

use crate::arguments::Arguments;
use crate::host::{host_artifact, is_editor};
use crate::module::Module;

pub fn controller(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let Arguments {
        model,
        options,
        mut errors,
        ..
    } = Arguments::parse(arguments);
    let module = match Module::parse(item.clone()) {
        Ok(module) => module,
        Err(error) => {
            errors.push(error);
            let errors = errors.iter().map(Error::to_compile_error);
            return quote!(#(#errors)* #item);
        }
    };
    match model {
        Some(model) if errors.is_empty() => module.with(items(&model, &options)),
        _ => module.with(errors.iter().map(Error::to_compile_error).collect()),
    }
}

/// The controller, or the reason why there is none.
fn items(model: &LitStr, options: &Options) -> TokenStream {
    let fail =
        |error: qks_core::Error| Error::new(model.span(), without_label(&error)).to_compile_error();
    let name = model.value();
    let path = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(&name);
    let source = match Source::read(&path, &name) {
        Ok(source) => source,
        Err(error) => return fail(error),
    };

    // Naming the file makes cargo expand again when it changes, after a failure too.
    let file = std::path::absolute(&path).unwrap_or(path);
    let file = file.to_string_lossy();
    let mut items = quote_spanned! {Span::mixed_site()=>
        const _: &[::core::primitive::u8] = ::core::include_bytes!(#file);
    };

    let cache = Cache::of_build(host_artifact().as_deref());
    let code = |rust: &str| match rust.parse::<proc_macro::TokenStream>() {
        Ok(tokens) => tokens.into(),
        Err(error) => Error::new(model.span(), error).to_compile_error(),
    };
    let expansion = if is_editor() {
        preview(source, options, &cache).map(|Preview { rust, refusal }| {
            refusal.map(fail).into_iter().chain([code(&rust)]).collect()
        })
    } else {
        compile(source, options, &cache, None).map(|compiled| {
            // Stable Rust gives a macro no warnings but lints, and those would break a crate that
            // denies warnings. Cargo passes on what the compiler's process writes here.
            for warning in &compiled.warnings {
                _ = writeln!(std::io::stderr(), "warning: {warning}");
            }
            code(&compiled.rust)
        })
    };
    items.extend(expansion.unwrap_or_else(fail));
    items
}
