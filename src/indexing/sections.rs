//! A page as one item for each of its sections.

use foldhash::HashSet;

use super::item::{Item, Kind, Source};
use crate::diagnostic::Result;
use crate::markup::{Splitting, split_sections};
use crate::model::{PageIndex, url};
use crate::render::Renderer;

pub(super) fn items<'a>(
    renderer: &'a Renderer,
    index: PageIndex,
    splitting: &Splitting,
) -> Result<Vec<Item<'a>>> {
    let page = &*renderer.site().threads.pages[index];
    let splitting = &Splitting { page_title: page.title.clone(), ..splitting.clone() };
    let sections = match renderer.for_docs(index)? {
        Some(templated) => split_sections(&templated, splitting),
        None => split_sections(renderer.content(index).as_str().unwrap_or_default(), splitting),
    };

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
