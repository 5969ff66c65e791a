//! Which light lexer a language has, and the words of the programming languages.

use std::sync::OnceLock;

use super::cursor::Cursor;
use super::program::{Feature, Language};
use super::{data, shell, web};

pub(super) enum Lexer {
    Program(&'static Language),
    Special(fn(&mut Cursor<'_>)),
}

impl Lexer {
    pub(super) fn run(&self, cursor: &mut Cursor<'_>) {
        match self {
            Self::Program(language) => language.lex(cursor),
            Self::Special(lex) => lex(cursor),
        }
    }
}

/// Finds the lexer for the name on a code fence.
pub(super) fn lexer(name: &str) -> Option<Lexer> {
    Some(match name.to_ascii_lowercase().as_str() {
        "c" | "h" => Lexer::Program(&C),
        "c++" | "cpp" | "cc" | "cxx" | "hpp" => Lexer::Program(&CPP),
        "c#" | "cs" | "csharp" => Lexer::Program(&C_SHARP),
        "go" | "golang" => Lexer::Program(&GO),
        "java" => Lexer::Program(&JAVA),
        "js" | "javascript" | "jsx" | "mjs" | "cjs" => Lexer::Program(&JAVASCRIPT),
        "json" | "jsonc" | "json5" | "jsonl" => Lexer::Program(&JSON),
        "kotlin" | "kt" | "kts" => Lexer::Program(&KOTLIN),
        "lua" => Lexer::Program(&LUA),
        "python" | "py" | "python3" => Lexer::Program(&PYTHON),
        "ruby" | "rb" => Lexer::Program(&RUBY),
        "rust" | "rs" => Lexer::Program(&RUST),
        "sql" => Lexer::Program(&SQL),
        "swift" => Lexer::Program(&SWIFT),
        "ts" | "typescript" | "tsx" | "mts" | "cts" => Lexer::Program(&TYPESCRIPT),
        "bat" | "batch" | "cmd" => Lexer::Special(shell::batch),
        "css" | "scss" | "less" => Lexer::Special(web::css),
        "diff" | "patch" => Lexer::Special(data::diff),
        "dockerfile" | "docker" => Lexer::Special(data::dockerfile),
        "html" | "htm" | "xhtml" | "xml" | "svg" | "vue" | "svelte" => Lexer::Special(web::html),
        "jinja" | "jinja2" | "liquid" | "twig" | "njk" | "tera" | "handlebars" | "hbs" => {
            Lexer::Special(web::template)
        }
        "md" | "markdown" => Lexer::Special(data::markdown),
        "php" => Lexer::Special(web::php),
        "sh" | "bash" | "shell" | "zsh" => Lexer::Special(shell::lex),
        "toml" | "ini" | "cfg" => Lexer::Special(data::toml),
        "yaml" | "yml" => Lexer::Special(data::yaml),
        _ => return None,
    })
}

static C: Language = Language {
    line_comments: &["//"],
    block_comments: &[("/*", "*/")],
    quotes: "\"'",
    long_quotes: "",
    keywords: "auto break case char const continue default do double else extern float for goto \
        if inline int long register restrict return short signed sizeof static switch typedef \
        unsigned void volatile while bool",
    declarations: "enum struct union",
    constants: "NULL true false",
    names: "size_t ssize_t int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t uint64_t FILE",
    features: &[Feature::Directives],
    words: OnceLock::new(),
};

static CPP: Language = Language {
    line_comments: &["//"],
    block_comments: &[("/*", "*/")],
    quotes: "\"'",
    long_quotes: "",
    keywords: "auto break case char const continue default do double else extern float for goto \
        if inline int long register restrict return short signed sizeof static switch typedef \
        unsigned void volatile while bool catch concept constexpr const_cast decltype delete \
        dynamic_cast explicit final friend mutable new noexcept operator override private \
        protected public reinterpret_cast requires static_cast template this throw try typename \
        using virtual",
    declarations: "class enum namespace struct union",
    constants: "NULL nullptr true false",
    names: "size_t int32_t int64_t uint8_t uint32_t uint64_t",
    features: &[Feature::Directives],
    words: OnceLock::new(),
};

static C_SHARP: Language = Language {
    line_comments: &["//"],
    block_comments: &[("/*", "*/")],
    quotes: "\"'",
    long_quotes: "",
    keywords: "abstract as async await base bool break byte case catch char const continue \
        decimal default delegate do double else event finally float for foreach get if in int \
        internal is lock long new object out override params private protected public readonly \
        ref return sealed set short static string switch this throw try typeof uint using var \
        virtual void where while yield",
    declarations: "class enum interface namespace record struct",
    constants: "null true false",
    names: "",
    features: &[Feature::Directives, Feature::TripleQuotes],
    words: OnceLock::new(),
};

static GO: Language = Language {
    line_comments: &["//"],
    block_comments: &[("/*", "*/")],
    quotes: "\"'",
    long_quotes: "`",
    keywords: "break case chan const continue default defer else fallthrough for go goto if \
        import interface map package range return select struct switch var bool byte error \
        float32 float64 int int8 int16 int32 int64 rune string uint uint8 uint16 uint32 uint64 \
        any",
    declarations: "func type",
    constants: "nil true false iota",
    names: "",
    features: &[],
    words: OnceLock::new(),
};

static JAVA: Language = Language {
    line_comments: &["//"],
    block_comments: &[("/*", "*/")],
    quotes: "\"'",
    long_quotes: "",
    keywords: "abstract assert boolean break byte case catch char continue default do double else \
        final finally float for if import instanceof int long native new package private \
        protected public return short static super switch synchronized this throw throws \
        transient try var void volatile while",
    declarations: "class enum extends implements interface record",
    constants: "null true false",
    names: "Exception Integer List Map Object String System",
    features: &[Feature::Annotations, Feature::TripleQuotes],
    words: OnceLock::new(),
};

pub(super) static JAVASCRIPT: Language = Language {
    line_comments: &["//"],
    block_comments: &[("/*", "*/")],
    quotes: "\"'",
    long_quotes: "`",
    keywords: "as async await break case catch const continue debugger default delete do else \
        export finally for from get if import in instanceof let new of return set static super \
        switch this throw try typeof var void while with yield",
    declarations: "class extends function",
    constants: "null undefined true false NaN Infinity",
    names: "Array Boolean Date Error JSON Map Math Number Object Promise RegExp Set String Symbol \
        console document exports module process window",
    features: &[Feature::Annotations, Feature::Elements, Feature::SlashPatterns],
    words: OnceLock::new(),
};

static JSON: Language = Language {
    line_comments: &["//"],
    block_comments: &[("/*", "*/")],
    quotes: "\"'",
    long_quotes: "",
    keywords: "",
    declarations: "",
    constants: "null true false",
    names: "",
    features: &[],
    words: OnceLock::new(),
};

static KOTLIN: Language = Language {
    line_comments: &["//"],
    block_comments: &[("/*", "*/")],
    quotes: "\"'",
    long_quotes: "",
    keywords: "abstract as break by catch companion const continue data do else enum finally for \
        if import in inline internal is lateinit open override package private protected public \
        return sealed super suspend this throw try val var when while",
    declarations: "class fun interface object typealias",
    constants: "null true false",
    names: "Any Boolean Double Int List Long Map String Unit",
    features: &[Feature::Annotations, Feature::TripleQuotes],
    words: OnceLock::new(),
};

static LUA: Language = Language {
    line_comments: &["--"],
    block_comments: &[("--[[", "]]")],
    quotes: "\"'",
    long_quotes: "",
    keywords: "and break do else elseif end for goto if in local not or repeat return then until \
        while",
    declarations: "function",
    constants: "nil true false",
    names: "io math os string table",
    features: &[],
    words: OnceLock::new(),
};

pub(super) static PHP: Language = Language {
    line_comments: &["//", "#"],
    block_comments: &[("/*", "*/")],
    quotes: "",
    long_quotes: "\"'",
    keywords: "abstract and as bool break case catch clone const continue declare default do echo \
        else elseif endfor endforeach endif endwhile final finally float fn for foreach global if \
        include include_once instanceof int match mixed or print private protected public \
        readonly require require_once return static string switch throw try use var void while \
        yield",
    declarations: "class enum extends function implements interface namespace new trait",
    constants: "null true false",
    names: "array parent self",
    features: &[Feature::AnyCase, Feature::DollarVariables, Feature::HereDocuments],
    words: OnceLock::new(),
};

static PYTHON: Language = Language {
    line_comments: &["#"],
    block_comments: &[],
    quotes: "\"'",
    long_quotes: "",
    keywords: "and as assert async await break continue del elif else except finally for from \
        global if import in is lambda nonlocal not or pass raise return try while with yield",
    declarations: "class def",
    constants: "None True False",
    names: "Exception bool bytes dict float int list object set str tuple",
    features: &[Feature::Annotations, Feature::TripleQuotes],
    words: OnceLock::new(),
};

static RUBY: Language = Language {
    line_comments: &["#"],
    block_comments: &[("=begin", "=end")],
    quotes: "`",
    long_quotes: "\"'",
    keywords: "alias and attr_accessor attr_reader begin break case do else elsif end ensure \
        extend for if in include next not or private protected raise require require_relative \
        rescue retry return self super then unless until when while yield",
    declarations: "class def module",
    constants: "nil true false",
    names: "puts",
    features: &[
        Feature::DollarVariables,
        Feature::HereDocuments,
        Feature::SlashPatterns,
        Feature::Symbols,
    ],
    words: OnceLock::new(),
};

static RUST: Language = Language {
    line_comments: &["//"],
    block_comments: &[("/*", "*/")],
    quotes: "'",
    long_quotes: "\"",
    keywords: "as async await break const continue crate dyn else extern for if impl in let loop \
        match move mut pub ref return self Self static super unsafe use where while bool char f32 \
        f64 i8 i16 i32 i64 i128 isize str u8 u16 u32 u64 u128 usize",
    declarations: "enum fn mod struct trait type",
    constants: "true false",
    names: "Box Clone Copy Default Err From Into Iterator None Ok Option Result Send Some String \
        Sync Vec",
    features: &[Feature::RustMarks],
    words: OnceLock::new(),
};

static SQL: Language = Language {
    line_comments: &["--"],
    block_comments: &[("/*", "*/")],
    quotes: "\"`",
    long_quotes: "'",
    keywords: "add all alter and as asc begin between bigint boolean by case char check column \
        commit constraint create cross date default delete desc distinct drop else end exists \
        foreign from full group having if in index inner insert int integer into is join key left \
        like limit not offset on or order outer primary references returning right rollback \
        select set table text then timestamp union unique update using values varchar view when \
        where with",
    declarations: "",
    constants: "null true false",
    names: "",
    features: &[Feature::AnyCase],
    words: OnceLock::new(),
};

static SWIFT: Language = Language {
    line_comments: &["//"],
    block_comments: &[("/*", "*/")],
    quotes: "\"",
    long_quotes: "",
    keywords: "as async await break case catch continue default defer do else fileprivate for \
        guard if import in init inout internal is let mutating override private public repeat \
        return self some static super switch throw throws try var weak where while",
    declarations: "actor class enum extension func protocol struct typealias",
    constants: "nil true false",
    names: "Array Bool Double Int String Void",
    features: &[Feature::Annotations, Feature::TripleQuotes],
    words: OnceLock::new(),
};

static TYPESCRIPT: Language = Language {
    line_comments: &["//"],
    block_comments: &[("/*", "*/")],
    quotes: "\"'",
    long_quotes: "`",
    keywords: "as async await break case catch const continue debugger default delete do else \
        export finally for from get if import in instanceof let new of return set static super \
        switch this throw try typeof var void while with yield abstract declare keyof private \
        protected public readonly satisfies",
    declarations: "class enum extends function implements interface namespace type",
    constants: "null undefined true false NaN Infinity",
    names: "Array Boolean Date Error JSON Map Math Number Object Promise RegExp Set String Symbol \
        console document exports module process window any boolean never number object string \
        unknown",
    features: &[Feature::Annotations, Feature::Elements, Feature::SlashPatterns],
    words: OnceLock::new(),
};
