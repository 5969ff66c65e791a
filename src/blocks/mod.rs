//! Blocks: named queries over comments.
//!
//! [`Block::compile`] checks a block's keys (`keys`, `names`), after a page's `overrides`.
//! [`Evaluator::evaluate`] then selects the
//! comments, threads them into a [`Tree`], and groups its top level, which gives [`Responses`].
//! `paging` says which numbered files a page has, and what lies on each.

mod block;
mod evaluator;
mod keys;
mod names;
mod overrides;
mod paging;
mod responses;
mod tree;

pub(crate) use block::{Block, Grouping, Source};
pub(crate) use evaluator::Evaluator;
pub(crate) use keys::misplaced_keys;
pub(crate) use overrides::overridden;
pub(crate) use paging::{Instances, Paging, Segments};
pub(crate) use responses::{Group, Responses};
pub(crate) use tree::{Node, NodeIndex, Tree};
