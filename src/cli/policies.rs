//! `junctura policies`.

use crate::Registry;

pub(super) fn list(registry: &Registry) -> String {
    let mut lines = Vec::new();
    for (heading, kinds) in registry.describe() {
        lines.push(format!("{heading}\n{}", "=".repeat(heading.len())));
        for kind in kinds {
            lines.push(format!("{}: {}", kind.name, kind.summary));
            for option in &kind.options {
                let setting = option
                    .default
                    .as_ref()
                    .map_or(option.name.clone(), |default| format!("{} = {default}", option.name));
                lines.push(format!("  {setting:<31} {}", option.meaning));
            }
            lines.push(String::new());
        }
    }
    lines.join("\n")
}
