//! The values that can be written in more than one way.

use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::Minimum;
use crate::coverage::Percent;

const PERCENT_PATTERN: &str = r"(100(\.0*)?|\d{1,2}(\.\d*)?|\.\d+)\s*%?";

#[derive(Debug, Clone, Copy)]
pub struct Percentage(pub Percent);

impl<'de> Deserialize<'de> for Percentage {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        as_typed(deserializer).map(Self)
    }
}

/// Parses the value from a string, which keeps the digits as they were typed. Reading a float would not.
fn as_typed<'de, D: Deserializer<'de>, T: FromStr<Err = String>>(deserializer: D) -> Result<T, D::Error> {
    struct Digits<T>(PhantomData<T>);
    impl<T: FromStr<Err = String>> Visitor<'_> for Digits<T> {
        type Value = T;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a percentage from 0 to 100")
        }

        fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
            text.parse().map_err(E::custom)
        }
    }
    deserializer.deserialize_str(Digits(PhantomData))
}

impl JsonSchema for Percentage {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Percentage".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "From 0 to 100, with or without a percent sign.",
            "type": ["number", "string"],
            "minimum": 0,
            "maximum": 100,
            "pattern": format!(r"^\s*{PERCENT_PATTERN}\s*$"),
        })
    }
}

#[derive(Debug, Clone, Copy)]
pub struct PercentageOrAuto(pub Minimum);

impl<'de> Deserialize<'de> for PercentageOrAuto {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        as_typed(deserializer).map(Self)
    }
}

impl JsonSchema for PercentageOrAuto {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "PercentageOrAuto".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let auto = json_schema!({
            "description": "The baseline's total. `auto - 5` is five percentage points below it.",
            "type": "string",
            "pattern": format!(r"^\s*auto\s*(-\s*{PERCENT_PATTERN}\s*)?$"),
        });
        json_schema!({"anyOf": [generator.subschema_for::<Percentage>(), auto]})
    }
}

/// A short form and a long one. Serde's untagged enums would hide which key is wrong.
#[derive(Debug, JsonSchema)]
#[schemars(untagged, rename = "TextOr{T}", description = "")]
pub enum TextOr<T> {
    Text(String),
    Keys(T),
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for TextOr<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for Either<T> {
            type Value = TextOr<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("text, or keys in braces")
            }

            fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
                Ok(TextOr::Text(text.into()))
            }

            fn visit_map<A: MapAccess<'de>>(self, keys: A) -> Result<Self::Value, A::Error> {
                T::deserialize(de::value::MapAccessDeserializer::new(keys)).map(TextOr::Keys)
            }
        }
        deserializer.deserialize_any(Either(PhantomData))
    }
}
