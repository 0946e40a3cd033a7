//! `report`.

use super::Desk;
use crate::support::model_text;

#[track_caller]
fn assert_holds(page: &str, parts: &[&str]) {
    for part in parts {
        assert!(page.contains(part), "no {part:?} in the page");
    }
}

#[test]
fn the_buck_page_is_small_and_needs_nothing_else() {
    let desk = Desk::new("report", &["buck"]);
    desk.run("report buck.toml --bits 10 --branch-ns 10 -o buck.html --svg figures")
        .exits(0);
    let page = desk.read("buck.html");
    assert!(page.len() < 1_000_000);
    assert_eq!(
        page.matches("href=").count(),
        page.matches("href=\"data:").count()
    );
    for outside in ["://", " src=", "url(", "@import"] {
        assert!(!page.contains(outside), "{outside}");
    }
    let parts = [
        "Verdict: solved",
        "again and again",
        "i_l (A)",
        "v_o (V)",
        "time (ms)",
        "Steps to the goal",
        "The goal, up close",
        "proved band",
        "where <code>v_ref = 5</code>",
        "<code>R = [3.75, 6.25]</code>",
        "nodes",
        "at 10 ns a branch",
    ];
    assert_holds(&page, &parts);
    for figure in ["region", "steps", "goal", "runs"] {
        assert!(
            desk.read(&format!("figures/{figure}.svg"))
                .starts_with("<svg xmlns=")
        );
    }
}

#[test]
fn a_failed_verdict_gets_its_page_with_the_causes() {
    let desk = Desk::new("report-failed", &["buck", "halving-unsolvable"]);
    desk.run("report buck.toml --bits 8 -o 8.html")
        .exits(1)
        .says(&["`unknown`"]);
    let parts = [
        "Verdict: unknown",
        "no action is sure to move <code>v_o</code>",
        "uncovered: cause 1",
        "Try: ",
    ];
    assert_holds(&desk.read("8.html"), &parts);
    desk.run("report buck.toml --bits 3 --partial -o 3.html")
        .exits(1);
    assert_holds(
        &desk.read("3.html"),
        &["The region is empty", "The uncovered cells"],
    );
    desk.run("report halving-unsolvable.toml --partial -o 1.html")
        .exits(0);
    // Of four cells, the third is the goal.
    assert_holds(
        &desk.read("1.html"),
        &["no-solution", "x is -4 to 0", "d=\"M278 0H417V120H278V0z\""],
    );
}

#[test]
fn the_reader_chooses_the_axes_and_the_slice() {
    let desk = Desk::new("report-slices", &["heater"]);
    let run = |options| desk.run(&format!("report heater.toml -o h.html {options}"));
    run("--axes on,temp --slice rest=2").exits(0);
    let page = desk.read("h.html");
    assert_holds(
        &page,
        &[
            "<option selected>2</option>",
            "data-slice=\"2\" display=\"inline\"",
        ],
    );
    // Each map has three more slices.
    let maps = page.matches("display=\"inline\"").count();
    assert_eq!(page.matches("display=\"none\"").count(), 3 * maps);
    run("--axes temp").exits(2).says(&["two different states"]);
    run("--axes temp,temp")
        .exits(2)
        .says(&["two different states"]);
    run("--slice temp=20")
        .exits(2)
        .says(&["is an axis of the maps"]);
}

#[test]
fn names_and_units_stay_text() {
    let desk = Desk::new("report-text", &[]);
    let model = model_text("heater").replace("\"°C\"", "'<b x=\"&\">'");
    desk.write("a&b.toml", &(model + "# </pre><b>"));
    desk.run("report a&b.toml --axes on,rest -o h.html")
        .exits(0);
    let page = desk.read("h.html");
    assert!(!page.contains("<b ") && !page.contains("<b>") && !page.contains("a&b"));
    assert_holds(
        &page,
        &["temp (&lt;b x=&quot;&amp;&quot;&gt;)", "a&amp;b.toml"],
    );
}
