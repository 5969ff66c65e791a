//! The product through its binary, on a small site for each case.

mod algolia;
mod blocks;
mod compatibility;
mod dialects;
mod docs;
mod encodings;
mod events;
mod export;
mod github;
mod import;
mod indexes;
mod inject;
mod meerkat;
mod moderation;
mod output;
mod pages;
mod paging;
mod posting;
mod search;
mod serve;
mod spreadsheets;
mod statamic;
mod strangers;
#[path = "../support/mod.rs"]
mod support;
mod threads;
mod wordpress;
mod words;
mod writes;
