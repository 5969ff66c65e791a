//! The `navigation` variable: the home page, menu and search box of a page's language.

use tera::Value;

use super::values::view;
use super::variables::{Shared, Variables};
use crate::model::Page;
use crate::plan::{Kind, MENU_PAGES};

view! {
    struct NavigationView<'a> {
        home: Link<'a>,
        menu: Vec<Link<'a>>,
        search: Option<SearchView<'a>>,
    }
}

view! {
    struct Link<'a> {
        title: &'a str,
        url: String,
    }
}

view! {
    struct SearchView<'a> {
        /// The search page.
        url: String,
        index: &'a str,
        /// Whether that is the site's usual index, and not the collection's own.
        is_usual: bool,
        parameter: &'a str,
    }
}

impl Variables {
    pub(super) fn navigation(&self, page: &Page) -> Value {
        let config = self.config();
        let collection = page.collection.as_ref().and_then(|name| config.collections.get(name));
        let own_index = collection.and_then(|collection| collection.search_index.as_deref());
        let key = Shared::Navigation {
            site: page.site.clone(),
            search_index: own_index.map(String::from),
        };
        self.once(key, || {
            let language = page.site.as_ref().and_then(|name| config.sites.get(name));
            let home = language.map_or("/", |language| &language.url);
            let title = language.and_then(|language| language.title.as_ref());
            Value::from(NavigationView {
                home: Link { title: title.unwrap_or(&config.title), url: self.link(home) },
                menu: self.menu(page, home),
                search: self.search_box(page, home, own_index),
            })
        })
    }

    /// The lists of a page's language, its few pages outside any collection, and other languages.
    fn menu(&self, page: &Page, home: &str) -> Vec<Link<'_>> {
        let languages = &self.config().sites;
        let mut listed: Vec<&Page> = Vec::new();
        let mut alone: Vec<&Page> = Vec::new();
        for view in &self.plan.views {
            if !languages.is_empty() && view.page.site != page.site {
                continue;
            }
            match (view.kind, &view.page.collection) {
                (Kind::List, Some(_)) | (Kind::Tags, _) => listed.push(&view.page),
                (Kind::Page, None) if view.page.date.is_none() => alone.push(&view.page),
                _ => {}
            }
        }
        if alone.len() <= MENU_PAGES {
            listed.extend(alone);
        }

        let mut menu: Vec<Link<'_>> = listed
            .into_iter()
            .map(|page| Link { title: &page.title, url: self.link(&page.url) })
            .collect();
        for (name, other) in languages.iter().filter(|(_, other)| other.url != home) {
            menu.push(Link { title: name, url: self.link(&other.url) });
        }
        menu
    }

    fn search_box(&self, page: &Page, home: &str, own: Option<&str>) -> Option<SearchView<'_>> {
        let search = &self.config().search;
        let index = search.find(own.or(search.usual())?, page.site.as_ref())?;
        Some(SearchView {
            url: self.link(&format!("{home}search/")),
            index: &search.indexes[index].name,
            is_usual: own.is_none(),
            parameter: &search.query_parameter,
        })
    }
}
