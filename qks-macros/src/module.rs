//! The item under the attribute.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Attribute, Error, Ident, Token, Visibility};

/// How the attribute is used, for messages.
pub const USAGE: &str = "#[controller(model = \"plant.toml\", bits = 10)]\npub mod plant {}";

/// For a module that has no documentation of its own, which `missing_docs` would not let pass.
const SUMMARY: &str = "A controller synthesized by qks. `step` says what it promises.";

/// An inline module. Its items are not parsed, so one that is half typed does not hide the
/// controller from an editor.
pub struct Module {
    head: TokenStream,
    body: Group,
}

impl Module {
    pub fn parse(item: TokenStream) -> syn::Result<Self> {
        syn::parse2(item).map_err(|_| {
            let message = format!("`controller` goes on an inline module, like this:\n\n{USAGE}");
            Error::new(Span::call_site(), message)
        })
    }

    /// The module with `items` after its own, since inner attributes must come first.
    pub fn with(self, items: TokenStream) -> TokenStream {
        let (mut module, mut inside) = (self.head, self.body.stream());
        inside.extend(items);
        let mut body = Group::new(Delimiter::Brace, inside);
        body.set_span(self.body.span());
        module.extend([TokenTree::Group(body)]);
        module
    }
}

impl Parse for Module {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        let visibility: Visibility = input.parse()?;
        let keyword: Token![mod] = input.parse()?;
        let name: Ident = input.parse()?;
        let body: Group = input.parse()?;
        let summary = (!is_documented(&attributes, &body)).then(|| quote!(#[doc = #SUMMARY]));
        let head = quote!(#summary #(#attributes)* #visibility #keyword #name);
        Ok(Self { head, body })
    }
}

fn is_documented(outer: &[Attribute], body: &Group) -> bool {
    let opening = |input: ParseStream| {
        let attributes = input.call(Attribute::parse_inner);
        input.parse::<TokenStream>().and(attributes)
    };
    let inner = opening.parse2(body.stream()).unwrap_or_default();
    let mut attributes = outer.iter().chain(&inner);
    attributes.any(|a| a.path().is_ident("doc") && a.meta.require_name_value().is_ok())
}
