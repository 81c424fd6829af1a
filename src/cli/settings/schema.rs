//! The JSON Schema of a settings file, from the same flags that define the keys.

use std::any::TypeId;
use std::num::{NonZeroU16, NonZeroU32, NonZeroU64, NonZeroUsize};

use clap::Command;
use serde_json::{Map, Value, json};

use super::Key;

/// Describes every key of `program`'s subcommands.
pub fn schema(mut program: Command) -> Value {
    program.build();
    let keys = Key::everywhere(&program);
    let mut properties = Map::new();
    for (_, key) in keys.iter().filter(|(_, key)| key.name != "config") {
        // Subcommands may differ in what they allow; the file may hold what any of them does.
        let mut forms: Vec<Value> = Vec::new();
        for (_, same) in keys.iter().filter(|(_, other)| other.name == key.name) {
            forms.extend(
                allowed(*same)
                    .into_iter()
                    .filter(|form| !forms.contains(form))
                    .collect::<Vec<_>>(),
            );
        }
        let mut property = if let [only] = &forms[..] {
            only.clone()
        } else {
            json!({ "anyOf": forms })
        };
        property["description"] = key
            .arg
            .get_help()
            .map(ToString::to_string)
            .unwrap_or_default()
            .into();
        properties.entry(key.name).or_insert(property);
        if key.name.contains('-') {
            let same = json!({ "$ref": format!("#/properties/{}", key.name) });
            properties.insert(key.name.replace('-', "_"), same);
        }
    }
    json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Settings",
        "description": "The TOML file given to --config. Each key stands for the flag of its name.",
        "type": "object",
        "properties": properties,
        "additionalProperties": false,
    })
}

/// The forms that the key's value may take.
fn allowed(key: Key) -> Vec<Value> {
    let integers = [
        TypeId::of::<u8>(),
        TypeId::of::<u16>(),
        TypeId::of::<u32>(),
        TypeId::of::<u64>(),
        TypeId::of::<usize>(),
        TypeId::of::<i32>(),
        TypeId::of::<i64>(),
        TypeId::of::<NonZeroU16>(),
        TypeId::of::<NonZeroU32>(),
        TypeId::of::<NonZeroU64>(),
        TypeId::of::<NonZeroUsize>(),
    ];
    let parsed = key.arg.get_value_parser().type_id();
    let is_among = |types: &[TypeId]| types.iter().any(|candidate| parsed == *candidate);
    let one = match key.choices() {
        _ if key.is_switch() || is_among(&[TypeId::of::<bool>()]) => json!({ "type": "boolean" }),
        choices if !choices.is_empty() => json!({ "enum": choices }),
        _ if is_among(&integers) => json!({ "type": "integer" }),
        _ if is_among(&[TypeId::of::<f32>(), TypeId::of::<f64>()]) => json!({ "type": "number" }),
        _ => json!({ "type": "string" }),
    };
    let list = key
        .repeats()
        .then(|| json!({ "type": "array", "items": one }));
    let table = key.is_map().then(|| json!({ "type": "object" }));
    [Some(one), list, table].into_iter().flatten().collect()
}
