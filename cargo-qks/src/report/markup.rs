//! HTML and SVG as text.

pub const FONT: &str = "sans-serif";
pub const WIDTH: u32 = 860;

/// Text that means nothing to a browser, in an element or in an attribute.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\n' | '\t' => escaped.push(letter),
            _ if letter.is_control() => escaped.push(' '),
            _ => escaped.push(letter),
        }
    }
    escaped
}

/// The same, with what stands between backticks set as code.
pub fn sentence(text: &str) -> String {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => escape(part),
        _ => format!("<code>{}</code>", escape(part)),
    };
    if text.matches('`').count() % 2 == 1 {
        return escape(text);
    }
    text.split('`').enumerate().map(part).collect()
}

/// A table of labels, and values that are HTML already.
pub fn table<'a>(rows: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let row = |(label, value)| format!("<tr><th scope=\"row\">{}<td>{value}\n", escape(label));
    format!(
        "<table>\n{}</table>\n",
        rows.into_iter().map(row).collect::<String>()
    )
}

/// A drawing, of which one layer at a time is shown.
pub struct Figure {
    /// The stem of its file.
    pub name: String,
    pub title: String,
    pub caption: String,
    pub height: u32,
    /// What lies under the drawing in each slice, by the slice's key.
    pub layers: Vec<(String, String)>,
    /// The layer that is shown first.
    pub first: usize,
    pub drawing: String,
}

impl Figure {
    pub fn html(&self) -> String {
        let layer = |(index, (key, layer)): (usize, &(String, String))| {
            let display = if index == self.first {
                "inline"
            } else {
                "none"
            };
            format!("<g data-slice=\"{key}\" display=\"{display}\">{layer}</g>\n")
        };
        let layers: String = self.layers.iter().enumerate().map(layer).collect();
        format!(
            "<figure>\n<figcaption><h3>{}</h3><p>{}</p></figcaption>\n{}</figure>\n",
            escape(&self.title),
            sentence(&self.caption),
            self.svg("", &layers)
        )
    }

    /// The first slice alone, as a file.
    pub fn file(&self) -> String {
        let size = format!("width=\"{WIDTH}\" height=\"{}\"", self.height);
        let layer = self.layers.get(self.first).map_or("", |(_, layer)| layer);
        self.svg(
            &format!(" xmlns=\"http://www.w3.org/2000/svg\" {size}"),
            &format!("<rect {size} fill=\"#fff\"/>\n{layer}\n"),
        )
    }

    fn svg(&self, attributes: &str, layers: &str) -> String {
        format!(
            "<svg{attributes} viewBox=\"0 0 {WIDTH} {}\" role=\"img\" aria-label=\"{}\" \
             stroke-linejoin=\"round\">\n{layers}{}</svg>\n",
            self.height,
            escape(&self.title),
            self.drawing
        )
    }
}
