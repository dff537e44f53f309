//! Who may read, and who may write.

use super::http::{Problem, Reply, Request};
use axum::http::{StatusCode, header};
use std::net::IpAddr;
use subtle::ConstantTimeEq;

pub struct Access {
    pub is_loopback: bool,
    pub is_read_only: bool,
    pub token: Option<String>,
    /// Origins whose pages may call us. `*` lets any read.
    pub origins: Vec<String>,
    /// Names, besides the loopback ones, that a loopback server answers to.
    pub hosts: Vec<String>,
}

fn forbidden(message: impl ToString) -> Problem {
    Problem::new(StatusCode::FORBIDDEN, message)
}

impl Access {
    /// A page elsewhere can point its own name at 127.0.0.1, and would then count as our origin.
    pub fn check_host(&self, request: &Request) -> Result<(), Problem> {
        let Some(host) = request.header(header::HOST).filter(|_| self.is_loopback) else { return Ok(()) };
        let name = host
            .rsplit_once(':')
            .filter(|(_, port)| port.parse::<u16>().is_ok())
            .map_or(host, |(name, _)| name)
            .trim_matches(['[', ']']);
        let is_ours = name.parse().is_ok_and(|address: IpAddr| address.is_loopback())
            || self.hosts.iter().map(String::as_str).chain(["localhost"]).any(|own| own.eq_ignore_ascii_case(name));
        if is_ours {
            Ok(())
        } else {
            Err(forbidden(format!("this server does not answer to the host {name:?}; --allow-host adds one")))
        }
    }

    pub fn check_write(&self, request: &Request) -> Result<(), Problem> {
        if self.is_read_only {
            return Err(forbidden("this server is read-only"));
        }
        if let Some(origin) = request.header(header::ORIGIN) {
            let is_own = origin.split_once("://").map(|(_, host)| host)
                == Some(request.header(header::HOST).unwrap_or_default());
            if !is_own && !self.origins.iter().any(|allowed| allowed == origin && allowed != "*") {
                return Err(forbidden(format!(
                    "pages from {origin:?} may not write here; --cors names an origin that may"
                )));
            }
        }
        let given = request
            .header(header::AUTHORIZATION)
            .and_then(|value| value.split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        match (&self.token, given) {
            (None, _) if self.is_loopback => Ok(()),
            (None, _) => Err(forbidden(
                "writes need a bearer token on this address, and the server has none; start it with PLCS_TOKEN set",
            )),
            (Some(token), Some((_, given))) if bool::from(token.as_bytes().ct_eq(given.trim().as_bytes())) => Ok(()),
            _ => Err(Problem {
                header: Some((header::WWW_AUTHENTICATE, "Bearer")),
                ..Problem::new(StatusCode::UNAUTHORIZED, "writes need the server's bearer token")
            }),
        }
    }

    /// The headers that every reply carries.
    pub fn finish<'a>(&self, origin: Option<&str>, reply: Reply<'a>) -> Reply<'a> {
        let policy = "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";
        let reply = reply
            .with(header::CONTENT_SECURITY_POLICY, policy)
            .with(header::X_CONTENT_TYPE_OPTIONS, "nosniff")
            .with(header::VARY, "Accept, Origin");
        match self.origins.iter().find(|allowed| origin.is_some_and(|origin| origin == *allowed || *allowed == "*")) {
            Some(allowed) => reply
                .with(header::ACCESS_CONTROL_ALLOW_ORIGIN, allowed)
                .with(header::ACCESS_CONTROL_ALLOW_METHODS, "GET, HEAD, POST, PUT, DELETE")
                .with(header::ACCESS_CONTROL_ALLOW_HEADERS, "Accept, Authorization, Content-Type"),
            None => reply,
        }
    }
}
