//! The module IOUtils.
//!
//! As in TLC, `Serialize` and `Deserialize` report a file that fails them in their result. A
//! missing permission is an error all the same: a specification cannot go on without noticing.

use tlars_value::{Decoder, Encoder, Form, Value};
use tlars_world::WriteMode;

use super::files::Destination;
use super::support::unless_refused;
use super::text::{fill, unquoted};
use super::{Native, json};
use crate::environment::is_environment;
use crate::{Brief, Context, Effects, Error, Evaluator, Result};

/// What a file of `IOSerialize` starts with.
const SIGNATURE: &[u8] = b"tlars value 1\n";
const NOT_ASCII: &str = "the text is not ASCII";

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::general("IOSerialize", save_value).with_effects(Effects::FILE),
        Native::binary("IODeserialize", |context, path, _| load_value(context, path))
            .with_effects(Effects::FILE),
        Native::general("Serialize", save_text).with_effects(Effects::FILE),
        Native::binary("Deserialize", load_text).with_effects(Effects::FILE),
        Native::unary("IOExec", |context, command| execute(context, None, command, None))
            .with_effects(Effects::OUTSIDE),
        Native::binary("IOEnvExec", |context, variables, command| {
            execute(context, Some(variables), command, None)
        })
        .with_effects(Effects::OUTSIDE),
        Native::binary("IOExecTemplate", |context, command, parameters| {
            execute(context, None, command, Some(parameters))
        })
        .with_effects(Effects::OUTSIDE),
        Native::general("IOEnvExecTemplate", |context, arguments, _| {
            execute(context, Some(arguments[0]), arguments[1], Some(arguments[2]))
        })
        .with_effects(Effects::OUTSIDE),
        Native::general("IOEnv", |context, _, _| Ok(context.heap.lazy(Form::Environment, &[]))),
        Native::unary("atoi", |context, digits| match context.text(digits)?.parse() {
            Ok(number) => Ok(context.heap.int(number)),
            Err(_) => {
                Err(Error::new(format!("{} does not spell an integer of 64 bits", Brief(digits))))
            }
        }),
    ]
}

fn save_value<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    _: &[E::Lambda],
) -> Result<Value> {
    let (file, value) = (context.destination(arguments[1])?, context.fully_listed(arguments[0])?);
    let mut bytes = SIGNATURE.to_vec();
    Encoder::new(&mut bytes)
        .value(context.heap.intern(value))
        .map_err(|error| file.unwritable(error))?;
    file.write(WriteMode::ReplaceUnsynced, &bytes)
}

fn load_value<E: Evaluator>(context: &mut Context<E>, path: Value) -> Result<Value> {
    let file = context.source(path)?;
    let bytes = file.bytes(&context.host)?;
    let encoded = bytes.strip_prefix(SIGNATURE).ok_or_else(|| {
        file.refusal("it was not written by the IOSerialize of tlars").help(
            "TLC has a binary format of its own; exchange values with it through the module Json",
        )
    })?;
    Decoder::new(encoded, &mut context.heap).value().map_err(|error| file.unreadable(error))
}

fn save_text<E: Evaluator>(
    context: &mut Context<E>,
    arguments: &[Value],
    _: &[E::Lambda],
) -> Result<Value> {
    let (value, file) = (arguments[0], context.destination(arguments[1])?);
    let options = FileOptions::read(context, arguments[2])?;
    match options.format {
        FileFormat::Text => match options.write(&file, context.text(value)?) {
            Ok(_) => outcome(context, 0, "", ""),
            Err(error) => outcome(context, 1, "", &error.to_string()),
        },
        FileFormat::JsonLines => {
            let values = context.sequence(value)?;
            options.write(&file, json::lines(context, values)?.as_str())
        }
    }
}

fn load_text<E: Evaluator>(context: &mut Context<E>, path: Value, options: Value) -> Result<Value> {
    let options = FileOptions::read(context, options)?;
    if let FileFormat::JsonLines = options.format {
        return Err(Error::new("Deserialize reads only the format \"TXT\"")
            .help("use ndJsonDeserialize of the module Json"));
    }
    let file = context.source(path)?;
    // The specification has named the charset, and gets every character.
    let decode = |bytes| String::from_utf8(bytes).map_err(|error| file.unreadable(error));
    match unless_refused(file.bytes(&context.host).and_then(decode))? {
        Ok(text) if options.is_ascii && !text.is_ascii() => {
            outcome(context, 1, "", &file.unreadable(NOT_ASCII).to_string())
        }
        Ok(text) => outcome(context, 0, &text, ""),
        Err(error) => outcome(context, 1, "", &error.to_string()),
    }
}

fn execute<E: Evaluator>(
    context: &mut Context<E>,
    variables: Option<Value>,
    command: Value,
    parameters: Option<Value>,
) -> Result<Value> {
    let mut command = strings(context, command)?;
    if let Some(parameters) = parameters {
        let parameters = strings(context, parameters)?;
        for word in &mut command {
            *word = fill(word, &parameters)?.as_str().to_owned();
        }
    }
    let mut environment = Vec::new();
    if let Some(variables) = variables {
        let names = context.domain(variables)?;
        // The program inherits these.
        let is_inherited = |name: &Value| name.is_unasked() && is_environment(variables);
        for &name in context.set(names)?.iter().filter(|name| !is_inherited(name)) {
            let value = context.apply(variables, name)?;
            environment.push((context.text(name)?.to_owned(), unquoted(context, value)?));
        }
    }
    let finished = context.run_program(&command, &environment)?;
    let [stdout, stderr] =
        [&finished.stdout, &finished.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    outcome(context, finished.status.code().unwrap_or(-1), &stdout, &stderr)
}

fn strings<E: Evaluator>(context: &mut Context<E>, sequence: Value) -> Result<Vec<String>> {
    context.sequence(sequence)?.iter().map(|&word| Ok(context.text(word)?.to_owned())).collect()
}

fn outcome<E: Evaluator>(
    context: &mut Context<E>,
    code: i32,
    stdout: &str,
    stderr: &str,
) -> Result<Value> {
    let (stdout, stderr) = (context.string(stdout), context.string(stderr));
    context.record(&[("exitValue", Value::int(code)), ("stdout", stdout), ("stderr", stderr)])
}

struct FileOptions {
    format: FileFormat,
    is_ascii: bool,
    appends: bool,
    /// Whether the file must exist beforehand, or must not.
    must_exist: Option<bool>,
}

enum FileFormat {
    Text,
    JsonLines,
}

impl FileOptions {
    fn read<E: Evaluator>(context: &mut Context<E>, record: Value) -> Result<Self> {
        let format = context.field(record, "format")?;
        let format = match context.text(format)? {
            "TXT" => FileFormat::Text,
            "NDJSON" => FileFormat::JsonLines,
            other => return Err(unsupported("format", other, "\"TXT\" or \"NDJSON\"")),
        };
        let record = context.function(record)?;
        let charset = record.get(context.string("charset"))?;
        let charset = charset.map_or(Ok("UTF-8"), |charset| context.text(charset))?;
        let is_ascii = match charset.to_ascii_uppercase().as_str() {
            "UTF-8" | "UTF8" => false,
            "US-ASCII" | "ASCII" => true,
            _ => return Err(unsupported("charset", charset, "\"UTF-8\" or \"US-ASCII\"")),
        };
        let flags = record.get(context.string("openOptions"))?;
        let flags = flags.map_or(Ok(Vec::new()), |flags| strings(context, flags))?;
        let (mut appends, mut must_exist) = (false, (!flags.is_empty()).then_some(true));
        for flag in &flags {
            match flag.as_str() {
                "APPEND" => appends = true,
                "CREATE" => must_exist = must_exist.filter(|must_exist| !must_exist),
                "CREATE_NEW" => must_exist = Some(false),
                "READ" | "WRITE" | "TRUNCATE_EXISTING" | "SYNC" | "DSYNC" | "SPARSE" => {}
                other => {
                    return Err(unsupported(
                        "open option",
                        other,
                        "\"CREATE\", \"APPEND\" or the like",
                    ));
                }
            }
        }
        Ok(Self { format, is_ascii, appends, must_exist })
    }

    fn write(&self, file: &Destination, text: &str) -> Result<Value> {
        match (self.must_exist, file.exists()) {
            (Some(true), false) => {
                Err(file.unwritable("it does not exist, and \"CREATE\" is not among the options"))
            }
            (Some(false), true) => Err(file.unwritable("it exists already")),
            _ if self.is_ascii && !text.is_ascii() => Err(file.unwritable(NOT_ASCII)),
            _ if self.appends => file.write(WriteMode::Append, text.as_bytes()),
            _ => file.write(WriteMode::ReplaceUnsynced, text.as_bytes()),
        }
    }
}

#[cold]
fn unsupported(option: &str, found: &str, supported: &str) -> Error {
    Error::refusal(format!("the {option} {found:?} is not supported"))
        .help(format!("use {supported}"))
}
