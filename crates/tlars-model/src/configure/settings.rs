//! Finds and parses the configuration, and lays the command line over it.

use std::path::Path;

use tlars_syntax::{Diagnostic, FileId, FileKind, Span, WarningCode, ast::Name, config::Config};

use crate::{
    Failure, FailureKind, Overrides, Request,
    library::{Reader, file_stem},
    resolve::{Resolver, last_part},
};

#[derive(Default)]
pub(crate) struct Configuration {
    pub(super) config: Config,
    /// Whether a configuration was found, as opposed to made up from the command line alone.
    pub(super) has_file: bool,
    /// Its constants are the last entries of `config.constants`.
    pub(super) overrides: Overrides,
}

impl Configuration {
    /// `spec` is the file that the request's specification was read into.
    pub(crate) fn read(
        reader: &mut Reader,
        request: &Request,
        spec: FileId,
    ) -> Result<Self, Failure> {
        let text = match &request.config {
            Some(path) => Some(find_named(reader, path, request, spec)?),
            None => find_default(reader, &request.spec, spec)?,
        };
        let config = text.map(|text| parse(reader, text)).transpose()?;
        let mut settings = Self {
            has_file: config.is_some(),
            config: config.unwrap_or_default(),
            overrides: request.overrides.clone(),
        };
        settings.apply(reader, &request.overrides)?;
        Ok(settings)
    }

    /// Tells the resolver what it must know before it sees a module.
    pub(crate) fn prepare(&self, resolver: &mut Resolver) {
        for text in &self.config.words {
            resolver.spec.intern(text);
        }
        for constant in &self.config.constants {
            let name = last_part(constant.name.as_str());
            resolver.natives.configured_names.insert(name.into());
            resolver
                .instances
                .replaced_names
                .extend(constant.module.is_none().then(|| name.into()));
        }
    }

    fn apply(&mut self, reader: &mut Reader, overrides: &Overrides) -> Result<(), Failure> {
        let mut typed = Vec::new();
        for text in &overrides.constants {
            let span = reader.sources.add_typed("<--const>", &format!("CONSTANT {text}"));
            let Config { constants, words, .. } = parse(reader, span)?;
            let end = constants.last().map_or(0, |constant| constant.span.end as usize);
            if constants.len() != 1 || !reader.sources.text(span)[end..].trim().is_empty() {
                let error = Diagnostic::error("`--const` takes one `Name=value` or `Name<-Other`");
                return Err(FailureKind::ConfigSyntax.with([error.at(span)]));
            }
            typed.extend(constants);
            self.config.words.extend(words);
        }
        self.config.constants.retain(|old| typed.iter().all(|new| new.name.text != old.name.text));
        self.config.constants.append(&mut typed);

        let config = &mut self.config;
        for (source, text, name) in [
            ("<--init>", &overrides.init, &mut config.init),
            ("<--next>", &overrides.next, &mut config.next),
        ] {
            let Some(text) = text else { continue };
            *name = Some(Name {
                text: text.trim().into(),
                span: reader.sources.add_typed(source, text),
            });
            reader.warnings.extend(config.specification.take().map(|specification| {
                Diagnostic::warning(
                    WarningCode::IgnoredSpecification,
                    format!("`{specification}` is set aside, with any fairness in it"),
                )
                .at(specification.span)
                .help("`--init` and `--next` say what to check; one left out is `Init` or `Next`")
            }));
        }
        Ok(())
    }
}

fn find_named(
    reader: &mut Reader,
    path: &Path,
    request: &Request,
    spec: FileId,
) -> Result<Span, Failure> {
    let file = if path == request.spec {
        spec
    } else if path.extension().is_some_and(|extension| extension == "tla") {
        reader.read(path, FileKind::Modules)?
    } else {
        let file = reader.read(path, FileKind::Fragment)?;
        return Ok(reader.sources.file_span(file));
    };
    let name = file_stem(path);
    tlars_syntax::find_embedded_config(&reader.sources, file, &name).ok_or_else(|| {
        let error = Diagnostic::error(format!("{} holds no configuration", path.display()));
        let help = format!("put one between the lines `---- CONFIG {name} ----` and `====`");
        FailureKind::ConfigSyntax.with([error.help(help)])
    })
}

fn find_default(reader: &mut Reader, path: &Path, spec: FileId) -> Result<Option<Span>, Failure> {
    Ok(match reader.read_if_present(&path.with_extension("cfg"), FileKind::Fragment)? {
        Some(file) => Some(reader.sources.file_span(file)),
        None => tlars_syntax::find_embedded_config(&reader.sources, spec, &file_stem(path)),
    })
}

fn parse(reader: &Reader, text: Span) -> Result<Config, Failure> {
    tlars_syntax::parse_config(&reader.sources, text)
        .map_err(|error| FailureKind::ConfigSyntax.with([error]))
}
