//! The references and folders that the operator offers, and the check of what a client asks for.

use std::{
    collections::{BTreeMap, HashMap},
    path::{self, Path, PathBuf},
};

use tonic::Status;

use super::{Definition, Quotas, Settings, Source, definition::sha256_of, proto, wire::status_of};
use crate::{Error, InputOptions, Limits, Result, pipeline::follow::is_confined, text::excerpt};

pub(super) struct Catalog {
    references: BTreeMap<String, PathBuf>,
    /// By path. `None` where no stream outlives the daemon.
    digests: Option<HashMap<PathBuf, String>>,
    /// With links resolved.
    pub folders: Vec<PathBuf>,
    pub quotas: Quotas,
    limits: Limits,
}

impl Catalog {
    pub fn new(settings: &Settings) -> Result<Self> {
        let resolve = |path: &PathBuf| {
            path.canonicalize().map_err(|error| Error::from(error).in_file(path.display()))
        };
        let mut catalog = Self {
            references: BTreeMap::new(),
            digests: settings.state_dir.is_some().then(HashMap::new),
            folders: settings.follow_folders.iter().map(resolve).collect::<Result<_>>()?,
            quotas: settings.quotas,
            limits: settings.limits,
        };
        for (name, path) in &settings.references {
            path.metadata().map_err(|error| Error::from(error).in_file(path.display()))?;
            let path = path::absolute(path)?;
            catalog.digest(&path)?;
            catalog.references.insert(name.clone(), path);
        }
        Ok(catalog)
    }

    pub fn reference_names(&self) -> Vec<String> {
        self.references.keys().cloned().collect()
    }

    fn digest(&mut self, path: &Path) -> Result<Option<String>> {
        let Some(digests) = &mut self.digests else { return Ok(None) };
        if !digests.contains_key(path) {
            digests.insert(path.to_owned(), sha256_of(path)?);
        }
        Ok(digests.get(path).cloned())
    }

    /// Ties a declared or stored definition to the files as they are now.
    pub fn bind(&mut self, mut definition: Definition) -> Result<Definition> {
        let offered = definition.reference_name.as_ref().and_then(|name| self.references.get(name));
        if let Some(path) = offered.or(definition.input.reference.as_ref()) {
            let path = path::absolute(path)?;
            definition.reference_sha256 = self.digest(&path)?;
            definition.input.reference = Some(path);
        }
        if let Some(path) = &mut definition.input.sources {
            *path = path::absolute(&*path)?;
            definition.sources_sha256 = self.digest(path)?;
        }
        if let Source::File { path, .. } = &mut definition.source {
            *path = path::absolute(&*path)?;
        }
        Ok(definition)
    }

    /// Like [`Self::bind`], for a stream that is not declared. It gains from raised limits.
    pub fn bind_stored(&mut self, mut definition: Definition) -> Result<Definition> {
        let (old, new) = (definition.input.limits, self.limits);
        definition.input.limits = Limits {
            line_bytes: old.line_bytes.max(new.line_bytes),
            allele_letters: old.allele_letters.max(new.allele_letters),
            patterns: old.patterns.max(new.patterns),
            pattern_letters: old.pattern_letters.max(new.pattern_letters),
            segment_strings: old.segment_strings.max(new.segment_strings),
            samples: old.samples.max(new.samples),
        };
        self.bind(definition)
    }

    /// The definition that a client asks for, if it may have it.
    pub fn admit(
        &self,
        query: Option<proto::Query>,
        source: Option<proto::Source>,
    ) -> Result<Definition, Status> {
        let query = query.ok_or_else(|| Status::invalid_argument("the request has no query"))?;
        let letters =
            |pattern: &proto::Pattern| pattern.sequence.len() + pattern.sequence_bytes.len();
        let sizes = [
            (query.patterns.len(), self.quotas.patterns, "patterns"),
            (query.patterns.iter().map(letters).sum(), self.quotas.query_letters, "letters"),
        ];
        if let Some((size, limit, unit)) = sizes.into_iter().find(|(size, limit, _)| size > limit) {
            let message = format!("the query has {size} {unit}, and the daemon allows {limit}");
            return Err(Status::resource_exhausted(message));
        }
        let source = source.unwrap_or_default().into_source().map_err(status_of)?;
        if let Source::File { path, .. } = &source
            && !(path.is_absolute() && is_confined(path, &self.folders))
        {
            return Err(Status::permission_denied(
                "a followed file needs an absolute path under a folder given to --allow-follow",
            ));
        }
        let name = query.reference.clone();
        let (query, input) = query.into_options().map_err(status_of)?;
        let mut definition =
            Definition::new(query, InputOptions { limits: self.limits, ..input }, source);
        if !name.is_empty() {
            let path = self.references.get(&name).ok_or_else(|| {
                let (name, known) = (excerpt(name.as_bytes()), self.reference_names());
                Status::invalid_argument(format!(
                    "no reference is called {name:?}; there are {known:?}"
                ))
            })?;
            definition.input.reference = Some(path.clone());
            definition.reference_sha256 =
                self.digests.as_ref().and_then(|all| all.get(path)).cloned();
            definition.reference_name = Some(name);
        }
        Ok(definition)
    }
}
