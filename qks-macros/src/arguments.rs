//! The attribute's arguments to [`Options`].

use proc_macro2::{Span, TokenStream, TokenTree};
use qks_core::internals::{Choice, Options, nearest};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Ident, Lit, LitBool, LitInt, LitStr, Result, Token, parenthesized};

use crate::module::USAGE;

/// Each option, and an example of it.
const OPTIONS: [(&str, &str); 9] = [
    ("model", "model = \"plant.toml\""),
    ("bits", "bits = 10"),
    ("proof_bits", "proof_bits = 9"),
    ("set", "set(R = 8, rho = \"pi/16\")"),
    ("partial", "partial = true"),
    ("shield", "shield = true"),
    ("engine", "engine = \"milp\""),
    ("branch_ns", "branch_ns = 25"),
    ("form", "form = \"table\""),
];

/// What is wrong with the arguments does not stop the rest from being read.
#[derive(Default)]
pub struct Arguments {
    pub model: Option<LitStr>,
    pub options: Options,
    pub errors: Vec<Error>,
    seen: Vec<&'static str>,
}

impl Arguments {
    pub fn parse(tokens: TokenStream) -> Self {
        let mut arguments = Self::default();
        for argument in split_at_commas(tokens) {
            let read = |input: ParseStream| arguments.argument(input);
            if let Err(error) = read.parse2(argument) {
                arguments.errors.push(error);
            }
        }
        if !arguments.seen.contains(&"model") && arguments.errors.is_empty() {
            let message = format!("`controller` needs a model, like this:\n\n{USAGE}");
            let error = Error::new(Span::call_site(), message);
            arguments.errors.push(error);
        }
        arguments
    }

    fn argument(&mut self, input: ParseStream) -> Result<()> {
        let name = Ident::parse_any(input).map_err(|error| {
            let message = format!("expected the name of an option, like this:\n\n{USAGE}");
            Error::new(error.span(), message)
        })?;
        let Some(&(option, example)) = OPTIONS.iter().find(|(option, _)| name == option) else {
            return Err(unknown(&name));
        };
        if option != "set" && self.seen.contains(&option) {
            let message = format!("`{option}` is given twice; keep one");
            return Err(Error::new(name.span(), message));
        }
        self.seen.push(option);

        let with_example = |span, cause: &dyn std::fmt::Display| {
            let message = format!("bad `{option}`: {cause}\nhelp: write it like `{example}`");
            Error::new(span, message)
        };
        if input.is_empty() && !matches!(option, "partial" | "shield") {
            return Err(with_example(name.span(), &"it has no value"));
        }
        let value = self
            .value(option, input)
            .and_then(|()| match input.is_empty() {
                true => Ok(()),
                false => Err(input.error("expected a comma")),
            });
        value.map_err(|error| with_example(error.span(), &error))
    }

    fn value(&mut self, option: &str, input: ParseStream) -> Result<()> {
        let options = &mut self.options;
        match option {
            "model" => self.model = Some(assigned(input)?),
            "bits" => options.bits = Some(assigned::<LitInt>(input)?.base10_parse()?),
            "proof_bits" => options.proof_bits = Some(assigned::<LitInt>(input)?.base10_parse()?),
            "partial" => options.partial = flag(input)?,
            "shield" => options.shield = flag(input)?,
            "engine" => options.engine = choice(&assigned(input)?)?,
            "form" => options.form = choice(&assigned(input)?)?,
            "branch_ns" => {
                let literal = assigned(input)?;
                let number = decimal(&literal).and_then(|digits| digits.parse().ok());
                let error = || Error::new(literal.span(), "expected a number of nanoseconds");
                options.branch_ns = Some(number.ok_or_else(error)?);
            }
            _ => {
                let list;
                parenthesized!(list in input);
                for setting in split_at_commas(list.parse()?) {
                    options.set.push(name_and_value.parse2(setting)?);
                }
            }
        }
        Ok(())
    }
}

fn split_at_commas(tokens: TokenStream) -> Vec<TokenStream> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let is_comma = |token: &TokenTree| matches!(token, TokenTree::Punct(p) if p.as_char() == ',');
    let parts = tokens.split(is_comma).filter(|part| !part.is_empty());
    parts.map(|part| part.iter().cloned().collect()).collect()
}

fn unknown(name: &Ident) -> Error {
    let options = OPTIONS.map(|(option, _)| option);
    let help = match nearest(&name.to_string(), options) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!(
            "the options are `{}`; to change a parameter, write `set({name} = ...)`",
            options.join("`, `")
        ),
    };
    let message = format!("unknown option `{name}`\nhelp: {help}");
    Error::new(name.span(), message)
}

fn assigned<T: syn::parse::Parse>(input: ParseStream) -> Result<T> {
    input.parse::<Token![=]>()?;
    input.parse()
}

/// A flag without a value is true.
fn flag(input: ParseStream) -> Result<bool> {
    Ok(input.is_empty() || assigned::<LitBool>(input)?.value)
}

fn choice<T: Choice>(word: &LitStr) -> Result<T> {
    T::from_word(&word.value()).map_err(|message| Error::new(word.span(), message))
}

/// `NAME = VALUE`. Either side may be quoted. The value is passed on as text, never as a float.
fn name_and_value(input: ParseStream) -> Result<(String, String)> {
    let name = if input.peek(LitStr) {
        input.parse::<LitStr>()?.value()
    } else {
        let expected = "expected `name = value` (a decimal is written `0.5`, not `0,5`)";
        let name = Ident::parse_any(input).map_err(|error| Error::new(error.span(), expected))?;
        name.unraw().to_string()
    };
    let value: TokenStream = assigned(input)?;
    let text = match syn::parse2(value.clone()) {
        Ok(Lit::Str(expression)) => Some(expression.value()),
        Ok(literal) => decimal(&literal),
        Err(_) => None,
    };
    Ok((name, text.unwrap_or_else(|| value.to_string())))
}

/// A Rust number without its separators and type. Any other suffix, as in `200u`, is not a number.
fn decimal(literal: &Lit) -> Option<String> {
    let digits = match literal {
        Lit::Int(number) => number.base10_digits(),
        Lit::Float(number) => number.base10_digits(),
        _ => return None,
    };
    let types = ["", "f32", "f64", "i32", "i64", "u16", "u32", "u64"];
    let plain = types.contains(&literal.suffix());
    plain.then(|| digits.trim_end_matches('.').to_owned())
}

#[cfg(test)]
mod tests {
    use qks_core::{Engine, Form};

    use super::*;

    fn parse(text: &str) -> Arguments {
        Arguments::parse(text.parse().unwrap())
    }

    #[test]
    fn every_option_is_read() {
        let Arguments {
            model,
            options,
            errors,
            ..
        } = parse(
            r#"model = "a b.toml", bits = 9, partial = true, engine = "MILP", form = "table",
               branch_ns = 2.5, proof_bits = 7, shield,"#,
        );
        assert!(errors.is_empty(), "{errors:?}");
        assert_eq!(model.unwrap().value(), "a b.toml");
        assert_eq!((options.bits, options.branch_ns), (Some(9), Some(2.5)));
        assert_eq!((options.engine, options.form), (Engine::Milp, Form::Table));
        assert!(options.partial && options.shield);
        assert_eq!(options.proof_bits, Some(7));
        assert!(!parse("partial = false").options.partial);
    }

    #[test]
    fn set_keeps_the_decimal_that_was_typed() {
        let arguments = parse(
            r#"model = "m", set(a = 0.10000000000000000001, b = -1e-6, c = 1_000f64, type = 8.),
               set("θ" = "pi/4", r#in = a / 2, L = 200u)"#,
        );
        assert!(arguments.errors.is_empty(), "{:?}", arguments.errors);
        let set = arguments.options.set.iter();
        let set: Vec<_> = set.map(|(name, value)| format!("{name}={value}")).collect();
        assert_eq!(
            set.join(";"),
            "a=0.10000000000000000001;b=-1e-6;c=1000;type=8;θ=pi/4;in=a / 2;L=200u"
        );
    }

    #[test]
    fn each_mistake_is_named() {
        for (text, expected) in [
            ("", "needs a model"),
            (r#""plant.toml""#, "expected the name of an option"),
            (r#"modle = "m""#, "did you mean `model`?"),
            ("resistance = 8", "set(resistance = ...)"),
            ("bits = 9, bits = 10", "`bits` is given twice"),
            ("bits", "it has no value"),
            ("bits = -1", "`bits = 10`"),
            (r#"bits = "10""#, "`bits = 10`"),
            (r#"bits = 10 form = "table""#, "expected a comma"),
            (r#"form = "tabel""#, "did you mean \"table\"?"),
            ("engine = milp", "`engine = \"milp\"`"),
            ("branch_ns = 25us", "nanoseconds"),
            ("set(R = 0,5)", "not `0,5`"),
            ("set = 8", "`set(R = 8"),
        ] {
            let errors = parse(text).errors;
            assert_eq!(errors.len(), 1, "{text}: {errors:?}");
            assert!(
                errors[0].to_string().contains(expected),
                "{text}: {errors:?}"
            );
        }
    }
}
