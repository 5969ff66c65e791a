//! A block's result as templates, and `postil query --json`, see it.

use std::sync::Arc;

use tera::Map;

use super::Variables;
use super::comment::Writer;
use super::values::{list, table, wrap};
use crate::blocks::{Instances, Responses};
use crate::plan::View;
use crate::query::Answer;

/// The numbered file that shows a block.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub url: &'a str,
    pub instances: &'a Instances,
    pub numbers: &'a [usize],
    /// Whether the block's comments are this page's own, so that they link to where this block has them.
    pub is_home: bool,
}

impl<'a> Place<'a> {
    pub(super) fn on(view: &'a View, numbers: &'a [usize], is_home: bool) -> Self {
        Self { url: &view.page.url, instances: &view.instances, numbers, is_home }
    }

    pub(super) fn number_of(&self, instance: &str) -> usize {
        self.instances.position(instance).map_or(1, |at| self.numbers[at])
    }
}

impl Variables {
    /// Without a `place` it has the items of all pages. `is_reused` says that other files show the same page of this block.
    pub(crate) fn result(
        &self,
        responses: &Arc<Responses>,
        place: Option<Place<'_>>,
        is_reused: bool,
    ) -> Map {
        let paging = responses.block.paging.as_ref().zip(place);
        let number = paging.map(|(paging, place)| place.number_of(&paging.instance));
        let home = place.filter(|place| place.is_home).map(|place| {
            let own = paging.and_then(|(paging, _)| place.instances.position(&paging.instance));
            let numbers = own.map_or_else(
                || place.instances.first(),
                |at| place.instances.turned(&place.instances.first(), at, number.unwrap_or(1)),
            );
            self.plan.site.config.base.link(&place.instances.url(place.url, &numbers))
        });
        let mut result = match is_reused {
            true => {
                let key = format!("result {:p} {number:?} {home:?}", Arc::as_ptr(responses));
                self.once(key, || wrap(self.page_of_result(responses, number, home)))
                    .into_map()
                    .unwrap_or_default()
            }
            false => self.page_of_result(responses, number, home),
        };
        if responses.block.answer == Answer::Comments {
            result.insert(
                "paginate".into(),
                paging
                    .map(|(paging, place)| self.pager(paging, responses.items.len(), place))
                    .into(),
            );
        }
        result
    }

    fn page_of_result(
        &self,
        responses: &Responses,
        number: Option<usize>,
        home: Option<String>,
    ) -> Map {
        let (block, threads) = (&responses.block, &self.plan.site.threads);
        let run = number.map_or(0..responses.items.len(), |number| responses.on_page(number));
        match block.answer {
            Answer::Count => return table([("count", responses.total_results.into())]),
            Answer::Ids => {
                return table([(
                    "ids",
                    list(
                        responses
                            .entries(run)
                            .map(|entry| threads.comment(entry).id.as_str().into()),
                    ),
                )]);
            }
            Answer::Comments => {}
        }
        let writer = Writer::new(self, responses, home);
        let items: Vec<Map> = responses.items[run.clone()]
            .iter()
            .map(|&node| writer.item(responses.tree.node(node), None))
            .collect();
        let mut result = table([
            ("total_results", responses.total_results.into()),
            ("items_count", items.len().into()),
            ("has_results", (responses.total_results > 0).into()),
            ("no_results", (responses.total_results == 0).into()),
            ("title", block.title.as_deref().into()),
            ("as", block.list_name.as_str().into()),
            ("scope", block.scope.as_deref().into()),
        ]);
        if let Some(grouping) = &block.grouping {
            let start = responses.groups.partition_point(|(_, members)| members.end <= run.start);
            let here: Vec<_> = responses.groups[start..]
                .iter()
                .take_while(|(_, members)| members.start < run.end)
                .collect();
            let (groups_key, name_key) = if grouping.is_by_date {
                ("date_groups", "date_group")
            } else {
                ("groups", "group")
            };
            let group = |(index, (name, members)): (usize, &&(String, std::ops::Range<usize>))| {
                let members =
                    members.start.max(run.start) - run.start..members.end.min(run.end) - run.start;
                let mut group = table([
                    (name_key, name.as_str().into()),
                    ("count", (index + 1).into()),
                    ("index", index.into()),
                    ("first", (index == 0).into()),
                    ("last", (index + 1 == here.len()).into()),
                    ("total_count", responses.groups.len().into()),
                ]);
                group.insert(
                    if grouping.is_by_date { writer.list_key.clone() } else { "items".into() },
                    writer.numbered(items[members].to_vec()),
                );
                wrap(group)
            };
            result.extend(table([
                (groups_key, list(here.iter().enumerate().map(group))),
                ("total_count", responses.groups.len().into()),
            ]));
        }
        result.insert(writer.list_key.clone(), writer.numbered(items));
        result
    }
}
