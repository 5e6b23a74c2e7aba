//! Pieces of the page. Every piece of text that a user could have chosen goes through
//! `markup_text`.

use junctura_analysis::{TextTable, markup_text};
use serde_json::Value;

use crate::chart::Figure;

/// JSON that is safe inside a script element.
pub(crate) fn script_data(data: &Value) -> String {
    data.to_string().replace('<', "\\u003c")
}

pub(crate) fn folded(caption: &str, is_open: bool, content: &str) -> String {
    let open = if is_open { " open" } else { "" };
    format!("<details{open}><summary>{}</summary>\n{content}</details>\n", markup_text(caption))
}

pub(crate) fn element(name: &str, class: &str, text: &str) -> String {
    format!("<{name} class=\"{class}\">{}</{name}>\n", markup_text(text))
}

/// Text in which what stands between backticks is code.
pub(crate) fn with_code(text: &str) -> String {
    if text.matches('`').count() % 2 == 1 {
        return markup_text(text);
    }
    let part = |(nth, part): (usize, &str)| match nth % 2 {
        0 => markup_text(part),
        _ => format!("<code>{}</code>", markup_text(part)),
    };
    text.split('`').enumerate().map(part).collect()
}

/// A paragraph of such text.
pub(crate) fn remark(class: &str, text: &str) -> String {
    format!("<p class=\"{class}\">{}</p>\n", with_code(text))
}

pub(crate) fn figure(Figure { name, title, caption, svg }: &Figure, attributes: &str) -> String {
    format!(
        "<figure data-name=\"{name}\"{attributes}>{svg}\
         <figcaption><b>{}.</b> {}</figcaption></figure>\n",
        markup_text(title),
        markup_text(caption)
    )
}

pub(crate) fn figures(figures: &[Figure]) -> String {
    format!(
        "<div class=\"figures\">\n{}</div>\n",
        figures.iter().map(|one| figure(one, "")).collect::<String>()
    )
}

pub(crate) fn table(table: &TextTable) -> String {
    let class = |column: usize| if column < table.labels { " class=\"label\"" } else { "" };
    let heading = |(column, (name, unit)): (usize, &(String, &str))| {
        format!(
            "<th scope=\"col\"{}>{}<small>{unit}</small></th>",
            class(column),
            // A dotted key may break, or it would take most of a phone's width.
            markup_text(name).replace('.', ".<wbr>")
        )
    };
    let cell = |(column, text): (usize, &String)| match text
        .split_once(" ±")
        .filter(|_| column >= table.labels)
    {
        Some((mean, margin)) => {
            format!("<td>{}<span> ±{}</span></td>", markup_text(mean), markup_text(margin))
        }
        None => format!("<td{}>{}</td>", class(column), markup_text(text)),
    };
    let line = |row: &Vec<String>| {
        format!("<tr>{}</tr>\n", row.iter().enumerate().map(cell).collect::<String>())
    };
    format!(
        "<div class=\"table\" tabindex=\"0\"><table><thead><tr>{}</tr></thead>\
         <tbody>\n{}</tbody></table></div>\n",
        table.columns.iter().enumerate().map(heading).collect::<String>(),
        table.rows.iter().map(line).collect::<String>(),
    )
}
