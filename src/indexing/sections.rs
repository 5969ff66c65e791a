//! A page as one item for each of its sections.

use foldhash::HashSet;

use super::item::{Item, Kind, Source};
use crate::diagnostic::Result;
use crate::markup::{Rules, Section, Splitting, split_sections};
use crate::model::{Page, PageIndex, url};
use crate::render::Renderer;

pub(super) fn items<'a>(
    renderer: &'a Renderer,
    index: PageIndex,
    splitting: &Splitting,
) -> Result<Vec<Item<'a>>> {
    let page = &*renderer.site().threads.pages[index];
    let mut sections = match renderer.for_docs(index)? {
        Some(templated) => split_sections(&templated, splitting),
        None => split_sections(renderer.content(index).as_str().unwrap_or_default(), splitting),
    };
    merge_title(&mut sections, page, splitting.rules);

    let link = renderer.config().base.link(&page.url);
    let mut taken = HashSet::default();
    let mut items = Vec::with_capacity(sections.len());
    for (number, section) in sections.into_iter().enumerate() {
        let id = match &section.anchor {
            Some(anchor) if taken.insert(anchor.clone()) => format!("{}#{anchor}", page.id),
            _ if number == 0 => page.id.clone(),
            _ => format!("{}#{number}", page.id),
        };
        let url = match &section.anchor {
            Some(anchor) => format!("{link}#{}", url::encode(&url::decode(anchor))),
            None => link.clone(),
        };
        let source = Source::Section(Box::new(section), splitting.rules);
        items.push(Item { id, url: Some(url), kind: Kind::Page, page: Some(page), source });
    }
    Ok(items)
}

/// Joins the first section to the leading text, if its heading only repeats the page's title.
fn merge_title(sections: &mut Vec<Section>, page: &Page, rules: Rules) {
    let Some(first) = sections.get(1) else { return };
    // DocBook and mdBook give a page's title a lower heading.
    let may_be_title = first.level == 1 || rules == Rules::Reader;
    if may_be_title && first.title.as_ref() == Some(&page.title) {
        let first = Section { title: None, ..sections.remove(1) };
        sections[0].absorb(first);
    }
}
