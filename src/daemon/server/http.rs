//! The HTTP routes.

use std::{convert::Infallible, sync::Arc};

use axum::{
    Json, Router,
    body::Body,
    extract::{Path, Query, State},
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
    routing::get,
};
use futures::stream;
use serde_json::{Value, json};
use tonic::{Code, Status};

use super::metrics;
use crate::{
    daemon::{
        json::write_event,
        proto::{self, Event, source::Kind},
        registry::Registry,
        stream::Subscription,
    },
    output::{Format, RowWriter},
    text::excerpt,
};

type Shared = State<Arc<Registry>>;

pub(super) fn routes(registry: &Arc<Registry>) -> Router {
    Router::new()
        .route("/healthz", get(async || "ok\n"))
        .route("/metrics", get(metrics))
        .route("/v1/streams", get(streams))
        .route("/v1/streams/{name}", get(one_stream).delete(delete))
        .route("/v1/streams/{name}/events", get(events))
        .with_state(Arc::clone(registry))
}

async fn metrics(State(registry): Shared) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, metrics::CONTENT_TYPE)], metrics::render(&registry.describe()))
}

async fn streams(State(registry): Shared) -> Json<Value> {
    let streams: Vec<Value> = registry.describe().into_iter().map(stream_json).collect();
    Json(json!({ "streams": streams, "references": registry.catalog.reference_names() }))
}

async fn one_stream(State(registry): Shared, Path(name): Path<String>) -> Response {
    let answer = registry.get(&name).map(|stream| Json(stream_json(stream.describe(false))));
    answer.map_or_else(refusal, IntoResponse::into_response)
}

async fn delete(State(registry): Shared, Path(name): Path<String>) -> Response {
    match registry.blocking(move |registry| registry.delete(&name)).await {
        Ok(()) => StatusCode::NO_CONTENT.into_response(),
        Err(status) => refusal(status),
    }
}

fn stream_json(stream: proto::Stream) -> Value {
    let state = metrics::state_name(stream.state());
    let (source, path) = match stream.source.and_then(|source| source.kind) {
        Some(Kind::File(file)) => ("file", Some(file.path)),
        Some(Kind::Pipe(_)) => ("pipe", None),
        _ => ("push", None),
    };
    json!({
        "name": stream.name,
        "id": stream.id,
        "state": state,
        "error": Some(stream.error).filter(|error| !error.is_empty()),
        "source": source,
        "path": path,
        "offset": stream.offset,
        "first_seq": stream.first_seq,
        "next_seq": stream.next_seq,
        "progress": stream.progress,
        "summary": stream.summary,
        "subscribers": stream.subscribers,
    })
}

async fn events(
    State(registry): Shared,
    Path(name): Path<String>,
    Query(parameters): Query<Vec<(String, String)>>,
) -> Response {
    match request_of(name, parameters).and_then(|request| registry.subscribe(&request)) {
        Ok(subscription) => {
            let headers = [
                (header::CONTENT_TYPE, "application/x-ndjson"),
                (header::CACHE_CONTROL, "no-store"),
            ];
            (headers, lines(subscription)).into_response()
        }
        Err(status) => refusal(status),
    }
}

fn request_of(
    name: String,
    parameters: Vec<(String, String)>,
) -> Result<proto::SubscribeRequest, Status> {
    let mut request = proto::SubscribeRequest { name, ..Default::default() };
    for (key, value) in parameters {
        match &*key {
            "from" => {
                let no_seq =
                    |_| Status::invalid_argument("from must be a seq: a whole number from 0");
                request.from_seq = Some(value.parse().map_err(no_seq)?);
            }
            "pattern" => request.patterns.push(value),
            "stream_id" => request.stream_id = value,
            _ => {
                let key = excerpt(key.as_bytes());
                let message =
                    format!("{key:?} is no parameter; there are from, pattern and stream_id");
                return Err(Status::invalid_argument(message));
            }
        }
    }
    Ok(request)
}

fn lines(subscription: Subscription) -> Body {
    let writer = RowWriter::new(Format::Jsonl, &subscription.stream().definition.query, false);
    Body::from_stream(stream::unfold((subscription, writer), |(mut subscription, writer)| async {
        let events = match subscription.next().await? {
            Ok(events) => events,
            // The stream itself is not closed, so no event may say so.
            Err(status) if status.code() == Code::Unavailable => return None,
            Err(status) => vec![Event::failure(subscription.next_seq(), status.message())],
        };
        let mut out = Vec::new();
        events.into_iter().for_each(|event| write_event(event, &writer, &mut out));
        out.shrink_to_fit();
        Some((Ok::<_, Infallible>(out), (subscription, writer)))
    }))
}

/// A failure as HTTP has it. The body is one JSON line, like an `error` event.
pub(super) fn refusal(status: Status) -> Response {
    let code = match status.code() {
        Code::InvalidArgument => StatusCode::BAD_REQUEST,
        Code::Unauthenticated => StatusCode::UNAUTHORIZED,
        Code::PermissionDenied => StatusCode::FORBIDDEN,
        Code::NotFound => StatusCode::NOT_FOUND,
        Code::FailedPrecondition => StatusCode::CONFLICT,
        Code::OutOfRange => StatusCode::GONE,
        Code::ResourceExhausted => StatusCode::TOO_MANY_REQUESTS,
        _ => StatusCode::INTERNAL_SERVER_ERROR,
    };
    let body = format!("{{\"type\":\"error\",\"message\":{}}}\n", json!(status.message()));
    let mut response = (code, [(header::CONTENT_TYPE, "application/json")], body).into_response();
    if code == StatusCode::UNAUTHORIZED {
        response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}
