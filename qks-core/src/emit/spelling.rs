//! ASCII spellings of Greek and accented Latin letters.

/// Each spelling, and the lower-case letters that take it.
const SPELLINGS: &[(&str, &str)] = &[
    ("a", "àáâãäåāăąǎǟǡǻȁȃȧḁạảấầẩẫậắằẳẵặª"),
    ("b", "ḃḅḇ"),
    ("c", "çćĉċčḉ"),
    ("d", "ďḋḍḏḑḓđð"),
    ("e", "èéêëēĕėęěȅȇȩḕḗḙḛḝẹẻẽếềểễệ"),
    ("f", "ḟ"),
    ("g", "ĝğġģǧǵḡ"),
    ("h", "ĥȟḣḥḧḩḫẖħ"),
    ("i", "ìíîïĩīĭįǐȉȋḭḯỉịı"),
    ("j", "ĵǰ"),
    ("k", "ķǩḱḳḵ"),
    ("l", "ĺļľḷḹḻḽłŀℓ"),
    ("m", "ḿṁṃ"),
    ("n", "ñńņňǹṅṇṉṋ"),
    ("o", "òóôõöōŏőơǒǫǭȍȏȫȭȯȱṍṏṑṓọỏốồổỗộớờởỡợøǿº"),
    ("p", "ṕṗ"),
    ("r", "ŕŗřȑȓṙṛṝṟ"),
    ("s", "śŝşšșṡṣṥṧṩ"),
    ("t", "ţťțṫṭṯṱẗŧ"),
    ("u", "ùúûüũūŭůűųưǔǖǘǚǜȕȗṳṵṷṹṻụủứừửữự"),
    ("v", "ṽṿ"),
    ("w", "ŵẁẃẅẇẉẘ"),
    ("x", "ẋẍ"),
    ("y", "ýÿŷȳẏẙỳỵỷỹ"),
    ("z", "źżžẑẓẕ"),
    ("ae", "æǽǣ"),
    ("oe", "œ"),
    ("ss", "ß"),
    ("th", "þ"),
    ("alpha", "αά"),
    ("beta", "βϐ"),
    ("gamma", "γ"),
    ("delta", "δ"),
    ("epsilon", "εέϵ"),
    ("zeta", "ζ"),
    ("eta", "ηή"),
    ("theta", "θϑ"),
    ("iota", "ιίϊΐ"),
    ("kappa", "κϰ"),
    ("lambda", "λ"),
    ("mu", "μ\u{b5}"),
    ("nu", "ν"),
    ("xi", "ξ"),
    ("omicron", "οό"),
    ("pi", "πϖ"),
    ("rho", "ρϱ"),
    ("sigma", "σς"),
    ("tau", "τ"),
    ("upsilon", "υύϋΰ"),
    ("phi", "φϕ"),
    ("chi", "χ"),
    ("psi", "ψ"),
    ("omega", "ωώ"),
];

/// `name` in ASCII letters, digits and `_`, or its first character that has no such spelling.
pub fn spell(name: &str) -> Result<String, char> {
    let mut spelt = String::new();
    for letter in name.chars() {
        match letter {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => spelt.push(letter),
            '₀'..='₉' => spelt.push(char::from(b'0' + (letter as u32 - '₀' as u32) as u8)),
            // An accent that is stored apart from its letter.
            '\u{300}'..='\u{36f}' => {}
            _ => spelt += &spell_letter(letter).ok_or(letter)?,
        }
    }
    Ok(spelt)
}

fn spell_letter(letter: char) -> Option<String> {
    let small = letter.to_lowercase().next()?;
    let entry = SPELLINGS.iter().find(|(_, forms)| forms.contains(small));
    let mut spelt = match entry {
        Some((spelling, _)) => (*spelling).to_owned(),
        // The Kelvin sign and the dotted capital I.
        None => Some(small).filter(char::is_ascii_alphabetic)?.to_string(),
    };
    if small != letter {
        spelt[..1].make_ascii_uppercase();
    }
    Some(spelt)
}

#[cfg(test)]
mod tests {
    use super::spell;

    #[test]
    fn letters_keep_their_case() {
        let names = [
            "θ",
            "Δv",
            "ω₁",
            "température",
            "e\u{301}",
            "Größe",
            "\u{b5}",
            "İ",
            "V_out",
        ];
        let spelt = [
            "theta",
            "Deltav",
            "omega1",
            "temperature",
            "e",
            "Grosse",
            "mu",
            "I",
            "V_out",
        ];
        assert_eq!(names.map(|name| spell(name).unwrap()), spelt);
    }

    #[test]
    fn other_scripts_have_no_spelling() {
        assert_eq!(spell("x_ток"), Err('т'));
        assert_eq!(spell("温度"), Err('温'));
    }
}
