//! How a workflow installs a generator and builds its site.

use regex::Regex;

use super::keys::Keys;
use super::{Host, for_shell, has, text_of};
use crate::files::{Folder, Listing};
use crate::site::GeneratorKind as Kind;

/// The versions for a site that names none.
const HUGO: &str = "0.168.0";
const ZOLA: &str = "0.22.1";
const MDBOOK: &str = "0.5.4";
/// The last versions that read the settings of their time.
const ZOLA_WITH_HIGHLIGHT_CODE: &str = "0.21.0";
const MDBOOK_WITH_MULTILINGUAL: &str = "0.4.52";

const RELEASE_STEP: &str = include_str!("../../starter/host/release.yml");
const GENERATE_STEP: &str = include_str!("../../starter/host/generate.yml");
const GITHUB_JEKYLL_STEPS: &str = include_str!("../../starter/host/github-jekyll.yml");
const RUBY_STEPS: &str = include_str!("../../starter/host/ruby.yml");
const NODE_STEPS: &str = include_str!("../../starter/host/node.yml");
const PYTHON_STEPS: &str = include_str!("../../starter/host/python.yml");

const REQUIREMENTS: [&str; 5] = [
    "requirements.txt",
    "docs/requirements.txt",
    "requirements-docs.txt",
    "docs-requirements.txt",
    "requirements/docs.txt",
];

#[derive(Default)]
pub(in crate::cli::init) struct Recipe {
    /// The steps that install the generator.
    pub install: String,
    /// The steps that run it. They heed the outputs of the step `pages`, where there is one.
    pub generate: String,
    /// The folder that it builds into.
    pub output: String,
    /// That folder as a word of a command.
    pub output_word: String,
    /// Whether git may hold built pages, so that a reset brings old ones back.
    pub may_track_output: bool,
    /// What its owner runs at home.
    pub local_command: String,
    pub notes: Vec<String>,
}

impl Recipe {
    pub(super) fn of(host: &Host) -> Self {
        let output = &host.facts.output;
        let ignored = ignore::gitignore::Gitignore::new(host.root.path.join(".gitignore")).0;
        let mut recipe = Self {
            output: output.clone(),
            output_word: for_shell(output),
            may_track_output: has(&host.root, output)
                && !output.starts_with('/')
                && !ignored.matched_path_or_any_parents(output, true).is_ignore(),
            local_command: host.generator.command.to_owned(),
            ..Self::default()
        };

        match host.generator.kind {
            Kind::Hugo => recipe.use_hugo(host),
            Kind::Zola => recipe.use_zola(host),
            Kind::MdBook => recipe.use_mdbook(host),
            Kind::Jekyll => recipe.use_jekyll(host),
            Kind::Eleventy => {
                recipe.use_node(host, "eleventy", r#"${PAGES_PATH:+--pathprefix "$PAGES_PATH/"}"#);
            }
            Kind::Astro => {
                let flags = r#"${PAGES_URL:+--site "$PAGES_URL" --base "$PAGES_PATH/"}"#;
                recipe.use_node(host, "astro build", flags);
            }
            Kind::Hexo | Kind::Docusaurus => recipe.use_node(host, "", ""),
            Kind::MkDocs => recipe.use_mkdocs(host),
            Kind::Pelican => recipe.use_pelican(host),
            Kind::Nikola => recipe.use_python(host, "pip install 'nikola[extras]'"),
            Kind::Sphinx => recipe.use_python(host, "pip install sphinx"),
        }
        if recipe.generate.is_empty() {
            recipe.generate_with(host.generator.command);
        }
        recipe.notes.extend(rival_workflows(host));
        recipe
    }

    fn generate_with(&mut self, command: &str) {
        self.generate = GENERATE_STEP.replace("@COMMAND@", command.trim_end());
    }

    /// Installs a program from its makers' release. `archive` may hold `$VERSION`.
    fn download(&mut self, program: &str, version: &str, repository: &str, archive: &str) {
        self.install = RELEASE_STEP
            .replace("@PROGRAM@", program)
            .replace("@VERSION@", version)
            .replace("@REPOSITORY@", repository)
            .replace("@ARCHIVE@", archive);
        self.notes.push(format!(
            "the workflows use {program} {version}; if your site needs another, change VERSION"
        ));
    }

    fn use_hugo(&mut self, host: &Host) {
        let home = text_of(&host.root, &format!("{}/index.html", host.facts.output));
        let version =
            pinned_version(&host.root, "hugo").or(version_after(r#"content="Hugo"#, &home));
        let version = version.as_deref().unwrap_or(HUGO);
        let minor: u32 = version.split('.').nth(1).and_then(|n| n.parse().ok()).unwrap_or_default();
        let system = if minor < 103 { "Linux-64bit" } else { "linux-amd64" };
        let archive = format!("hugo_extended_${{VERSION}}_{system}.tar.gz");
        self.download("hugo", version, "gohugoio/hugo", &archive);

        if has(&host.root, "package.json") {
            self.install.push_str(&node_steps(&host.root));
        }
        self.generate_with(r#"hugo ${PAGES_URL:+--baseURL "$PAGES_URL/"}"#);
    }

    fn use_zola(&mut self, host: &Host) {
        let is_older = host.keys.mentions("highlight_code");
        let usual = if is_older { ZOLA_WITH_HIGHLIGHT_CODE } else { ZOLA };
        let version = pinned_version(&host.root, "zola").unwrap_or(usual.to_owned());
        let archive = "zola-v$VERSION-x86_64-unknown-linux-gnu.tar.gz";
        self.download("zola", &version, "getzola/zola", archive);
        self.generate_with(r#"zola build ${PAGES_URL:+--base-url "$PAGES_URL"}"#);
    }

    fn use_mdbook(&mut self, host: &Host) {
        let is_older = host.keys.mentions("multilingual");
        let usual = if is_older { MDBOOK_WITH_MULTILINGUAL } else { MDBOOK };
        let version = pinned_version(&host.root, "mdbook").unwrap_or(usual.to_owned());
        let archive = "mdbook-v$VERSION-x86_64-unknown-linux-gnu.tar.gz";
        self.download("mdbook", &version, "rust-lang/mdBook", archive);

        let mut plugins = host.keys.names_in("preprocessor");
        plugins.extend(host.keys.names_in("output"));
        plugins.retain(|name| !matches!(name.as_str(), "links" | "index" | "html" | "markdown"));
        if !plugins.is_empty() {
            let names = plugins.join(", ");
            self.notes.push(format!("add a step to both workflows that installs: {names}"));
        }
    }

    fn use_jekyll(&mut self, host: &Host) {
        if has(&host.root, "Gemfile") {
            let has_version = has(&host.root, ".ruby-version");
            let version = if has_version { ".ruby-version" } else { "3.3" };
            self.install = RUBY_STEPS.replace("@VERSION@", version).replace("@SITE@", site(host));
            self.generate_with(
                "JEKYLL_ENV=production PAGES_REPO_NWO=\"$GITHUB_REPOSITORY\" \\\n            \
                 bundle exec jekyll build ${PAGES_URL:+--baseurl=\"$PAGES_PATH\"}",
            );
            return;
        }
        // Without a Gemfile, a site relies on the plugins and themes that GitHub Pages has.
        self.local_command = "jekyll build".to_owned();
        self.generate = GITHUB_JEKYLL_STEPS
            .replace("@SITE@", site(host))
            .replace("@OUTPUT@", &self.output)
            .replace("@OUTPUT_WORD@", &self.output_word);
    }

    /// Runs the site's own build script, with `flags` if it ends by calling `program`.
    fn use_node(&mut self, host: &Host, program: &str, flags: &str) {
        self.install = node_steps(&host.root);
        let Some(script) = Keys::in_files(&host.root, &["package"]).text(&["scripts.build"]) else {
            self.generate_with(&format!("{} {flags}", host.generator.command));
            return;
        };
        self.local_command = "npm run build".to_owned();

        let last_command = script.rsplit(['&', ';', '|']).next().unwrap_or_default();
        if !flags.is_empty() && last_command.contains(program) && !script.contains("pathprefix") {
            self.generate_with(&format!("npm run build -- {flags}"));
        } else {
            self.generate_with("npm run build");
        }
    }

    /// Installs the site's requirements, or else runs `otherwise`.
    fn use_python(&mut self, host: &Host, otherwise: &str) {
        let package = host.generator.name.to_lowercase();
        let names_it = |file: &&str| text_of(&host.root, file).to_lowercase().contains(&package);
        let command = match REQUIREMENTS.into_iter().find(names_it) {
            Some(file) => format!("pip install --requirement {file}"),
            None => otherwise.to_owned(),
        };
        self.install = PYTHON_STEPS.replace("@COMMAND@", &command);
    }

    fn use_mkdocs(&mut self, host: &Host) {
        let is_material = host.keys.text(&["theme.name", "theme"]).as_deref() == Some("material");
        let package = if is_material { "mkdocs-material" } else { "mkdocs" };
        let mut command = format!("pip install {package}");
        if ["theme", "plugins", "markdown_extensions"].iter().any(|key| host.keys.mentions(key)) {
            // MkDocs itself names the packages that its settings need.
            command.push_str("\n          mkdocs get-deps | xargs --no-run-if-empty pip install");
        }
        self.use_python(host, &command);
    }

    fn use_pelican(&mut self, host: &Host) {
        self.use_python(host, "pip install 'pelican[markdown]' typogrify");
        let mut command = "pelican".to_owned();
        if host.keys.text(&["PATH"]).is_none() {
            command.push_str(" content");
        }
        self.local_command.clone_from(&command);

        if has(&host.root, "publishconf.py") {
            command.push_str(" --settings publishconf.py");
        }
        command.push_str(r#" ${PAGES_URL:+--extra-settings "SITEURL=\"$PAGES_URL\""}"#);
        self.generate_with(&command);
    }
}

/// Gives the site's folder as an action wants it: from the top of the repository.
fn site(host: &Host) -> &str {
    match &host.checkout {
        Some(checkout) if !checkout.site.is_empty() => &checkout.site,
        _ => ".",
    }
}

fn node_steps(root: &Folder) -> String {
    let command = if has(root, "pnpm-lock.yaml") {
        "npx --yes pnpm install"
    } else if has(root, "yarn.lock") {
        "npx --yes corepack yarn install"
    } else if has(root, "package-lock.json") {
        "npm ci"
    } else if has(root, "package.json") {
        "npm install"
    } else {
        "npm install --no-save @11ty/eleventy"
    };
    NODE_STEPS.replace("@COMMAND@", command)
}

/// Finds the version of a program that the site's other ways of deploying ask for.
fn pinned_version(root: &Folder, program: &str) -> Option<String> {
    let mut files = root.list(".github/workflows", Listing::Visible, &mut Vec::new());
    files.extend(["netlify.toml", "vercel.json", ".tool-versions"].map(String::from));
    let name = format!("{program}(?:[-_]version|[-_]extended)?");
    files.iter().find_map(|file| version_after(&name, &text_of(root, file)))
}

/// Finds the version that follows a pattern.
fn version_after(pattern: &str, text: &str) -> Option<String> {
    let version = Regex::new(&format!(r#"(?i){pattern}["' :=@]+v?(\d+\.\d+\.\d+)"#)).ok()?;
    Some(version.captures(text)?[1].to_owned())
}

/// Names the workflows that deploy the site already, and would do so without its comments.
fn rival_workflows(host: &Host) -> Vec<String> {
    let way_up = host.checkout.as_ref().map(|checkout| checkout.way_up()).unwrap_or_default();
    let folder = host.root.join(&format!("{way_up}.github/workflows"));

    let mut notes = Vec::new();
    for file in folder.list("", Listing::Visible, &mut Vec::new()) {
        let text = text_of(&folder, &file);
        let deploys = ["deploy-pages", "gh-pages", "gh-deploy"].iter().any(|w| text.contains(w));
        if deploys && !text.contains("postil") {
            let name = folder.name(&file);
            notes.push(format!("{name} also deploys the site, without comments; delete it"));
        }
    }
    notes
}
