//! The token, and how each host expects it to be sent. `Token` has no `Debug`, so that it cannot be printed by
//! accident.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http::{HeaderName, HeaderValue};

use crate::ci::variable;
use crate::support::problem::Problem;

pub const GATECOV_TOKEN: &str = "GATECOV_TOKEN";
pub const GITHUB_TOKEN: &str = "GITHUB_TOKEN";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    /// Bearer authentication, or Basic for a token that is written as USER:SECRET.
    Bearer,
    /// As `Bearer`, except that a personal access token is sent as the password of Basic authentication.
    Azure,
    Token,
    PrivateToken,
}

pub struct Token {
    pub variable: &'static str,
    secret: String,
}

impl Token {
    pub fn from(name: &'static str) -> Option<Self> {
        Some(Self { variable: name, secret: variable(name)? })
    }

    pub fn secret(&self) -> &str {
        &self.secret
    }

    pub fn header(&self, scheme: Scheme) -> Result<(HeaderName, HeaderValue), Problem> {
        let secret = &self.secret;
        let (name, value) = match scheme {
            Scheme::PrivateToken => ("private-token", secret.clone()),
            Scheme::Token => ("authorization", format!("token {secret}")),
            _ if let Some(pair) = self.basic_credentials(scheme) => ("authorization", format!("Basic {pair}")),
            Scheme::Bearer | Scheme::Azure => ("authorization", format!("Bearer {secret}")),
        };
        let mut value = HeaderValue::from_str(&value).map_err(|_| {
            Problem::new(format!("{} has a line break or another control character", self.variable))
                .help("set it to the token alone")
        })?;
        value.set_sensitive(true);
        Ok((HeaderName::from_static(name), value))
    }

    fn basic_credentials(&self, scheme: Scheme) -> Option<String> {
        let secret = &self.secret;
        // Azure's personal access tokens have one of two lengths.
        let is_personal = matches!(secret.len(), 52 | 84) && secret.bytes().all(|byte| byte.is_ascii_alphanumeric());
        if secret.contains(':') {
            Some(STANDARD.encode(secret))
        } else if scheme == Scheme::Azure && is_personal {
            Some(STANDARD.encode(format!(":{secret}")))
        } else {
            None
        }
    }

    /// Replaces every form of the token in `text` with `***`. A host or a proxy may echo the token in its reply.
    pub fn redact(&self, text: &str) -> String {
        let password = self.secret.split_once(':').map(|(_, password)| password.to_owned());
        let forms = [self.basic_credentials(Scheme::Azure), Some(self.secret.clone()), password];
        let mut text = text.to_owned();
        for form in forms.iter().flatten().filter(|form| !form.is_empty()) {
            text = text.replace(form, "***");
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn token(secret: &str) -> Token {
        Token { variable: GATECOV_TOKEN, secret: secret.into() }
    }

    fn sent(secret: &str, scheme: Scheme) -> String {
        token(secret).header(scheme).unwrap().1.to_str().unwrap().into()
    }

    #[test]
    fn a_pair_and_azures_personal_token_go_as_basic() {
        assert_eq!(sent("me@example.invalid:s", Scheme::Bearer), "Basic bWVAZXhhbXBsZS5pbnZhbGlkOnM=");
        assert_eq!(sent("eyJ.a.b", Scheme::Azure), "Bearer eyJ.a.b");
        assert!(sent(&"a".repeat(52), Scheme::Azure).starts_with("Basic OmFh"));
        assert!(sent(&"a".repeat(52), Scheme::Bearer).starts_with("Bearer "));
    }

    #[test]
    fn no_form_of_a_token_is_shown() {
        assert_eq!(token("me:word").redact("bWU6d29yZA== me:word word"), "*** *** ***");
        assert!(!token("se\ncret").header(Scheme::Bearer).unwrap_err().in_brief().contains("cret"));
    }
}
