//! The product through its binary, on a small site for each case.

mod algolia;
mod blocks;
mod compatibility;
mod dialects;
mod docs;
mod encodings;
mod events;
mod export;
mod foreign_pages;
#[path = "../support/forest.rs"]
mod forest;
mod forests;
mod github;
mod identity;
mod import;
mod indexes;
mod inject;
mod joining;
mod languages;
mod layout;
mod meerkat;
mod moderation;
mod output;
mod pages;
mod paging;
mod posting;
mod reading;
mod search;
mod serve;
mod services;
mod spreadsheets;
mod statamic;
mod strangers;
#[path = "../support/mod.rs"]
mod support;
mod threads;
mod untouched;
mod wordpress;
mod words;
mod writes;
