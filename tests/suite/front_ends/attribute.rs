//! What the attribute accepts.

use super::{FENCE, Way, region};
use crate::support::Scratch;

#[test]
fn the_module_keeps_its_attributes_and_items_and_raises_no_warning() {
    let scratch = Scratch::new("items-stay");
    scratch.write("my models/plant.toml", FENCE).write(
        "src/main.rs",
        r#"//! Three controllers in one crate.
        #![deny(warnings, missing_docs)]

        /// Documented outside.
        #[qks_macros::controller(model = "my models/plant.toml")]
        pub mod near {}

        #[qks_macros::controller(model = "my models/plant.toml")]
        pub mod undocumented {}

        macro_rules! fence {
            ($name:ident, $model:literal, $limit:expr) => {
                #[qks_macros::controller(model = $model, set(limit = $limit), form = "table")]
                mod $name {
                    //! Documented inside.
                    #![allow(non_snake_case)]

                    pub fn Allows(x: u16) -> bool {
                        step(State { x }).is_some()
                    }
                }
            };
        }
        fence!(far, "my models/plant.toml", 11);

        const AT_FIVE: bool = near::controllable_region(near::State { x: 5 });

        fn main() {
            print!("{AT_FIVE} {} {}", far::Allows(10), far::Allows(11));
        }"#,
    );
    assert_eq!(scratch.cargo("run").exits(0).stdout, "false true false");
}

#[test]
fn the_options_of_a_build_reach_the_controller() {
    // At 5 bits a cell is half a metre. The initial set goes beyond the region and the range.
    let model = FENCE
        .replace("cells = 16,", "")
        .replace("x/2 + u/4 + push\"", "x/2 + u/4 + push\", \"x < limit\"")
        .replace("avoid = \"x >= limit\"", "")
        .replace("x <= 1.5", "-1 <= x <= 12");
    let options = [
        "bits = 5, set(limit = 3), partial = true, branch_ns = 2.5",
        ".bits(5).set(\"limit\", 3.0).partial(true).branch_ns(2.5)",
    ];
    for way in Way::BOTH {
        let scratch = way.scratch_with("options", &model, options);
        let bound =
            "assert_eq!(plant::WCET_NS, (u64::from(plant::WCET_BRANCHES) * 5).div_ceil(2));";
        scratch.edit(
            "src/main.rs",
            "fn main() {",
            &format!("fn main() {{ {bound}"),
        );
        scratch.edit("src/main.rs", "pub mod", "#[deny(warnings)] pub mod");
        scratch
            .cargo("check")
            .exits(0)
            .says(&["warning: ", "plant.toml: ", "`x`"]);
        assert_eq!(region(&scratch), 6);
    }
}
