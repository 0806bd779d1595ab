//! Who gets in, and to which files.

use std::{
    fs,
    os::unix::fs::{PermissionsExt, symlink},
};

use tonic::Code;

use crate::support::{Daemon, Folder, Genome, Process, Reply, rpc};

const TOKEN: &str = "a-token-for-this-test";

#[test]
fn an_address_beyond_loopback_is_refused_without_a_token() {
    Folder::new().spawn("serve --listen 0.0.0.0:0").expect_exit(2, "require a token");
}

#[tokio::test]
async fn a_token_guards_all_but_the_health_checks_and_is_never_logged() {
    let folder = Folder::new();
    folder.write("token", format!("{TOKEN}\n"));
    folder.write("text", "GATTACA");
    let mut command = folder.serve_command("--token-file token -p GATTACA --push");
    let daemon = Daemon::start(command.env("RUST_LOG", "trace"));
    let status = |path, header: &str| Reply::get(&daemon.address, path, header).status;
    for path in ["/metrics", "/v1/streams", "/v1/streams/default/events"] {
        assert_eq!(status(path, ""), 401);
        for wrong in [&TOKEN[1..], &TOKEN[..5], &format!("{TOKEN}x"), ""] {
            assert_eq!(status(path, &format!("Authorization: Bearer {wrong}\r\n")), 401);
        }
        assert_eq!(status(path, &format!("Authorization: bearer {TOKEN}\r\n")), 200);
    }
    assert_eq!(status("/healthz", ""), 200);
    let refused = daemon.client().await.list_streams(rpc::ListStreamsRequest {}).await;
    assert_eq!(refused.unwrap_err().code(), Code::Unauthenticated);

    let server = &daemon.address;
    folder.spawn(&format!("subscribe -s {server}")).expect_exit(1, "EDSTREAM_TOKEN");
    let mut command = folder.command(&format!("push default text -s {server}"));
    let pusher = Process::spawn(command.env("EDSTREAM_TOKEN", TOKEN).env("RUST_LOG", "trace"));
    pusher.expect_exit(0, "1 hit");
    assert!(
        folder.stdout(&format!("subscribe -s {server} --token-file token")).contains("GATTACA")
    );
    assert!(
        daemon.stderr().contains("TRACE") && !(daemon.stderr() + &pusher.stderr()).contains(TOKEN)
    );
}

#[test]
fn an_empty_token_is_an_error_and_not_an_open_door() {
    let folder = Folder::new();
    Process::spawn(folder.serve_command("").env("EDSTREAM_TOKEN", ""))
        .expect_exit(1, "EDSTREAM_TOKEN");
}

#[test]
fn without_a_token_requests_must_name_this_machine() {
    let folder = Folder::new();
    let daemon = folder.serve("");
    for (host, status) in
        [("localhost:1", 200), ("127.0.0.1", 200), ("[::1]:80", 200), ("page.example", 403)]
    {
        assert_eq!(
            Reply::get(&daemon.address, "/v1/streams", &format!("Host: {host}\r\n")).status,
            status
        );
    }
}

#[test]
fn a_unix_socket_and_a_state_folder_are_their_owners_alone() {
    let folder = Folder::new();
    let serve = "serve --listen unix:socket --state-dir state";
    drop(Daemon::start(&mut folder.command(serve)));
    // That one was killed, and left its socket behind.
    let daemon = Daemon::start(&mut folder.command(serve));
    let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!(["socket", "state", "state/edstream.db"].map(mode), [0o600, 0o700, 0o600]);
    folder.spawn("serve --listen unix:socket").expect_exit(1, "in use");
    daemon.signal(libc::SIGTERM);
    daemon.expect_exit(0, "stopped");
    assert!(!folder.path("socket").exists());

    folder.write("socket", "a file of the user's");
    folder.spawn("serve --listen unix:socket").expect_exit(1, "in use");
    assert!(folder.path("socket").exists());
}

#[test]
fn tls_serves_those_who_trust_the_certificate() {
    let folder = Folder::new();
    for name in ["ours", "other"] {
        let arguments = format!(
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={name} \
             -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE \
             -keyout {name}.key -out {name}.pem"
        );
        let Ok(made) = folder.program("openssl".as_ref(), &arguments).output() else {
            return eprintln!("skipped: there is no openssl to make a certificate with");
        };
        assert!(made.status.success(), "{made:?}");
    }
    let mismatched =
        Process::spawn(&mut folder.serve_command("--tls-cert ours.pem --tls-key other.key"));
    mismatched.expect_exit(1, "ours.pem: cannot use this certificate");

    folder.write("text", "GATTACA");
    let daemon =
        folder.serve("--tls-cert ours.pem --tls-key ours.key -p GATTACA --idle-timeout 0 text");
    let subscribe = |rest: &str| format!("subscribe --retry-for 0 -s {rest}");
    let server = &daemon.address;
    assert!(folder.stdout(&subscribe(&format!("{server} --tls-ca ours.pem"))).contains("GATTACA"));
    folder.spawn(&subscribe(&format!("{server} --tls-ca other.pem"))).expect_exit(1, "certificate");
    folder
        .spawn(&subscribe(server.trim_start_matches("https://")))
        .expect_exit(1, "whether it uses TLS");
}

#[tokio::test]
async fn clients_follow_files_only_under_the_allowed_folders() {
    let folder = Folder::new();
    Genome::write(&folder, 1, 500);
    folder.write("open/inside.vcf", "");
    folder.write("open-not/file.vcf", "");
    symlink("../all.vcf", folder.path("open/link.vcf")).unwrap();
    symlink("..", folder.path("open/up")).unwrap();
    let daemon = folder.serve("-r ref.fa --allow-follow open");
    let mut client = daemon.client().await;
    for path in [
        "all.vcf",
        "open/../all.vcf",
        "open/new/../../all.vcf",
        "open/link.vcf",
        "open/up/new.vcf",
        "open-not/file.vcf",
    ] {
        let refused =
            client.create_stream(rpc::followed("s", &folder.path(path))).await.unwrap_err();
        assert_eq!(refused.code(), Code::PermissionDenied, "{path}");
    }
    let relative = client.create_stream(rpc::followed("s", "open/inside.vcf".as_ref())).await;
    assert_eq!(relative.unwrap_err().code(), Code::PermissionDenied);
    client.create_stream(rpc::followed("inside", &folder.path("open/inside.vcf"))).await.unwrap();

    client.create_stream(rpc::followed("later", &folder.path("open/later.vcf"))).await.unwrap();
    symlink("../all.vcf", folder.path("open/later.vcf")).unwrap();
    let events = daemon.events("later");
    assert!(
        events.len() == 1 && events[0]["message"].to_string().contains("leads out"),
        "{events:?}"
    );

    let closed = folder.serve("-r ref.fa");
    let refused =
        closed.client().await.create_stream(rpc::followed("s", &folder.path("all.vcf"))).await;
    assert_eq!(refused.unwrap_err().code(), Code::PermissionDenied);
}
