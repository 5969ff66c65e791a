//! A block's result as templates, and `postil query --json`, see it.

use std::ops::Range;
use std::sync::Arc;

use tera::value::Key;
use tera::{Map, Value};

use super::comment::Items;
use super::pager::Place;
use super::values::{entries_of, list, view};
use super::variables::{Shared, Variables};
use crate::blocks::{Grouping, Responses, Source};
use crate::model::date;
use crate::plan::View;
use crate::query::Answer;

view! {
    /// Its groups follow these, then the list of its comments, and `paginate`.
    struct ResultView<'a> {
        total_results: usize,
        items_count: usize,
        has_results: bool,
        no_results: bool,
        title: Option<&'a str>,
        r#as: &'a str,
        scope: Option<&'a str>,
    }
}

view! {
    /// Its name comes before these, and the list of its items after them.
    struct GroupView<'a> {
        count: usize,
        index: usize,
        first: bool,
        last: bool,
        total_count: usize,
        /// Where groups are named by a date: that of its first item, and how the name writes it.
        group_date: Option<String>,
        group_date_format: Option<&'a str>,
    }
}

/// What a result calls its groups and their parts.
pub(super) struct GroupKeys {
    pub groups: &'static str,
    pub name: &'static str,
    /// `None` where that is the name of the block's list of comments.
    pub items: Option<&'static str>,
}

/// Meerkat's names, for `group_by_date`.
pub(super) const DATE_GROUPS: GroupKeys =
    GroupKeys { groups: "date_groups", name: "date_group", items: None };
/// Statamic's names, for `group_by`.
pub(super) const FIELD_GROUPS: GroupKeys =
    GroupKeys { groups: "groups", name: "group", items: Some("items") };

impl Variables {
    /// The `responses` variable of one numbered file.
    pub(super) fn responses(&self, view: &View, numbers: &[usize]) -> Value {
        let mut all = Map::with_capacity(view.blocks.len());
        for (name, responses) in &view.blocks {
            let source = &responses.block.source;
            let is_own = view.owns(source);
            let place = Place { is_home: is_own, ..Place::on(view, numbers) };

            // Other pages may have the block too, and other files of this one the same page of it.
            let own_instances = usize::from(view.instance_of(responses).is_some());
            let is_on_other_pages = *source != Source::Own && Arc::strong_count(responses) > 1;
            let is_reused = is_on_other_pages || view.instances.list.len() > own_instances;
            let mut result = if !responses.block.shows_comments() {
                // Ids have no pager, and so no file but this one.
                self.result(responses, None)
            } else if is_reused {
                self.shared_result(responses, place)
            } else {
                self.result(responses, Some(place))
            };

            // The block is there on a page without comments too, so that no template fails for
            // want of it.
            let is_off = *source == Source::Own && view.own().is_empty();
            result.insert("is_off".into(), is_off.into());
            result.insert("is_own".into(), is_own.into());
            all.insert(Key::String(Arc::clone(name)), result.into());
        }
        all.into()
    }

    /// A block's result. Without a `place` it has the items of all pages.
    pub(super) fn result(&self, responses: &Responses, place: Option<Place<'_>>) -> Map {
        let number = place.and_then(|place| page_number(responses, place));
        let home = place.and_then(|place| self.home_link(responses, place));
        let mut result = self.page_of_result(responses, number, home);
        self.add_pager(&mut result, responses, place);
        result
    }

    /// The same, with comments that are made once for all the files that show them.
    fn shared_result(&self, responses: &Arc<Responses>, place: Place<'_>) -> Map {
        let number = page_number(responses, place);
        let home = self.home_link(responses, place);
        let address = Arc::as_ptr(responses).addr();
        let shared = self.once(Shared::Result { address, number, home: home.clone() }, || {
            self.page_of_result(responses, number, home).into()
        });
        let mut result = shared.into_map().unwrap_or_default();
        self.add_pager(&mut result, responses, Some(place));
        result
    }

    /// The link that the permalinks of a page's own comments start with.
    fn home_link(&self, responses: &Responses, place: Place<'_>) -> Option<String> {
        if !place.is_home {
            return None;
        }
        let mut numbers = place.instances.first();
        if let Some(paging) = &responses.block.paging
            && let Some(position) = place.instances.position(&paging.instance)
        {
            numbers[position] = place.numbers[position];
        }
        Some(self.link(&place.instances.url(place.url, &numbers)))
    }

    fn add_pager(&self, result: &mut Map, responses: &Responses, place: Option<Place<'_>>) {
        if responses.block.shows_comments() {
            let paging = responses.block.paging.as_ref().zip(place);
            let pager =
                paging.map(|(paging, place)| self.pager(paging, responses.items.len(), place));
            result.insert("paginate".into(), pager.into());
        }
    }

    fn page_of_result(
        &self,
        responses: &Responses,
        number: Option<usize>,
        home: Option<String>,
    ) -> Map {
        let run = number.map_or(0..responses.items.len(), |number| responses.on_page(number));
        match responses.block.answer {
            Answer::Comments => comments(responses, &Items::new(self, responses, home), run),
            Answer::Count => Map::from_iter([("count".into(), responses.total_results.into())]),
            Answer::Ids => {
                let ids = responses.comments(run).map(|one| &*self.threads().comment(one).id);
                Map::from_iter([("ids".into(), list(ids))])
            }
        }
    }
}

/// The page of a block that a file shows, if the block has pages.
fn page_number(responses: &Responses, place: Place<'_>) -> Option<usize> {
    Some(place.number_of(&responses.block.paging.as_ref()?.instance))
}

/// The result of a block that gives comments, for a `run` of its top-level items.
fn comments(responses: &Responses, items: &Items<'_>, run: Range<usize>) -> Map {
    let block = &responses.block;
    let mut result = entries_of(ResultView {
        total_results: responses.total_results,
        items_count: run.len(),
        has_results: responses.total_results > 0,
        no_results: responses.total_results == 0,
        title: block.title.as_deref(),
        r#as: &block.list_name,
        scope: block.scope.as_deref(),
    });

    let tables: Vec<Value> = items.tables(&responses.items[run.clone()], None).collect();
    if let Some(Grouping { is_by_date, .. }) = block.grouping {
        let keys = if is_by_date { &DATE_GROUPS } else { &FIELD_GROUPS };
        result.insert(keys.groups.into(), groups(responses, items, keys, &run, &tables));
        result.insert("total_count".into(), responses.groups.len().into());
    }
    result.insert(items.list_key.into(), items.list(tables));
    result
}

/// The groups of a `run` of items, whose `tables` are made already.
fn groups(
    responses: &Responses,
    items: &Items<'_>,
    keys: &GroupKeys,
    run: &Range<usize>,
    tables: &[Value],
) -> Value {
    let groups = responses.groups_in(run);
    list(groups.iter().enumerate().map(|(index, group)| {
        let mut table = Map::from_iter([(keys.name.into(), group.name.as_str().into())]);
        table.extend(entries_of(GroupView {
            count: index + 1,
            index,
            first: index == 0,
            last: index + 1 == groups.len(),
            total_count: responses.groups.len(),
            group_date: group.date.map(date::iso),
            group_date_format: responses
                .block
                .grouping
                .as_ref()
                .and_then(|by| by.date_format.as_deref()),
        }));
        let members = group.within(run);
        let members = &tables[members.start - run.start..members.end - run.start];
        table.insert(keys.items.unwrap_or(items.list_key).into(), items.sublist(members));
        table
    }))
}
