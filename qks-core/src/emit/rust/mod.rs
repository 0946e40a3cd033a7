//! The generated Rust module.
//!
//! Everything is defined in one private inner module and re-exported. So the user's own items can
//! neither clash with a helper nor shadow a name that the code uses.

mod control;
mod lookup;
mod quantize;
mod text;

use super::comment::Comment::Rustdoc;
use super::constants::{Constant, Value, constants};
use super::controller::Controller;
use super::layout::Field;
use super::prose;
use text::{float, indent, type_of};

const EXPORT: &str = "#[rustfmt::skip]
#[allow(unused_imports, unreachable_pub, clippy::pub_use, clippy::wildcard_imports)]
pub use self::qks_generated::";

const ONLY_IN_AN_EDITOR: &str = "#[cfg(not(rust_analyzer))]
::core::compile_error!(\"qks took this build for an editor, and synthesized no controller\");
";

pub fn items(controller: &Controller) -> String {
    let (layout, constants) = (&controller.layout, constants(controller, Rustdoc));
    let mut parts = vec![
        structure("State", prose::STATE, &layout.states),
        structure("Action", prose::ACTION, &layout.inputs),
    ];
    parts.extend(constants.iter().map(constant));
    parts.push(control::law(controller));
    let shield = controller.shield.as_ref();
    parts.extend(shield.map(|limits| control::shield(controller, limits)));
    parts.extend(quantize::items(layout));
    parts.extend(control::lookups(controller));
    parts.extend(controller.stand_in.then(|| ONLY_IN_AN_EDITOR.to_owned()));
    format!(
        "// {banner}

{exports}
#[rustfmt::skip]
#[allow(unused, unreachable_pub, non_snake_case, trivial_numeric_casts)]
#[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
mod qks_generated {{
{body}}}
",
        banner = prose::BANNER,
        exports = exports(controller, &constants),
        body = indent(&parts.join("\n")),
    )
}

/// A glob yields to the user's item of the same name. If it exported anything else too, a private
/// item that hid one name would draw a warning. What the user asked for goes by name, so that
/// their own `shield` is never taken for the proved one.
fn exports(controller: &Controller, constants: &[Constant]) -> String {
    let mut names = "State, Action, step, controllable_region, control_law".to_owned();
    if controller.shield.is_some() {
        names += ", shield";
    }
    let mut globs = String::new();
    for constant @ Constant { name, .. } in constants {
        if constant.yields() {
            globs += &format!("{EXPORT}{}::*;\n", name.to_lowercase());
        } else {
            names += &format!(", {name}");
        }
    }
    format!("{EXPORT}{{{names}}};\n{globs}")
}

fn structure(name: &str, about: &str, fields: &[Field]) -> String {
    let field = |field: &Field| {
        let docs = Rustdoc.of(&prose::field(field, Rustdoc), "    ");
        format!("{docs}    pub {}: {},\n", field.name, type_of(field))
    };
    format!(
        "{}#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]\npub struct {name} {{\n{}}}\n",
        Rustdoc.of(about, ""),
        fields.iter().map(field).collect::<String>()
    )
}

fn constant(constant: &Constant) -> String {
    let typed = match constant.value {
        Value::U32(value) => format!("u32 = {value}"),
        Value::U64(value) => format!("u64 = {value}"),
        Value::F64(value) => format!("f64 = {}", float(value)),
    };
    let (name, docs) = (constant.name, Rustdoc.of(&constant.about, ""));
    let item = format!("{docs}pub const {name}: {typed};\n");
    if constant.yields() {
        format!("pub mod {} {{\n{}}}\n", name.to_lowercase(), indent(&item))
    } else {
        item
    }
}
