"""Create a stream in a running daemon, push a file into it, and print its matches.

    pip install grpcio grpcio-tools
    edstream serve --listen unix:edstream.sock --offer-reference demo=ref.fa &
    python client.py unix:edstream.sock calls.vcf GATTACAGATTACA -k 2 --reference demo

Run again after a break, it goes on at the byte that the daemon acknowledged.
"""

import argparse
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import grpc

# grpcio-tools compiles the proto file as it is imported, and looks for it on the module path.
sys.path.append(
    str(Path(__file__).resolve().parent.parent / "proto" / "edstream" / "v1")
)
pb, services = grpc.protos_and_services("edstream.proto")


def pieces(stream: str, path: Path, offset: int) -> Iterator[object]:
    """The file from `offset` on, as Push requests."""
    yield pb.PushRequest(name=stream)
    with path.open("rb") as file:
        file.seek(offset)
        while data := file.read(1 << 16):
            yield pb.PushRequest(offset=offset, data=data)
            offset += len(data)


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Search a file through an edstream daemon."
    )
    parser.add_argument("server", help="HOST:PORT or unix:PATH")
    parser.add_argument("file", type=Path, help="VCF, BCF, ED text or FASTA")
    parser.add_argument("patterns", nargs="+", metavar="pattern")
    parser.add_argument("-k", type=int, default=0, help="the most errors in a match")
    parser.add_argument("--reference", default="", help="a name that the daemon offers")
    parser.add_argument("--stream", default="python-example")
    args = parser.parse_args()
    token = os.environ.get("EDSTREAM_TOKEN")
    auth = [("authorization", f"Bearer {token}")] if token else []

    # grpcio would send a Unix socket's path as the authority, which HTTP/2 does not allow.
    with grpc.insecure_channel(
        args.server, [("grpc.default_authority", "localhost")]
    ) as channel:
        daemon = services.EdstreamStub(channel)
        patterns = [pb.Pattern(sequence=sequence) for sequence in args.patterns]
        query = pb.Query(patterns=patterns, k=args.k, reference=args.reference)
        try:
            create = pb.CreateStreamRequest(name=args.stream, query=query)
            daemon.CreateStream(create, metadata=auth, wait_for_ready=True, timeout=60)
        except grpc.RpcError as error:
            if error.code() != grpc.StatusCode.ALREADY_EXISTS:
                raise

        # A Push with no data asks where the stream stands.
        offset = next(
            daemon.Push(iter([pb.PushRequest(name=args.stream)]), metadata=auth)
        ).offset
        for acknowledgement in daemon.Push(
            pieces(args.stream, args.file, offset), metadata=auth
        ):
            offset = acknowledgement.offset
        daemon.FinishStream(
            pb.FinishStreamRequest(name=args.stream, offset=offset), metadata=auth
        )

        for batch in daemon.Subscribe(
            pb.SubscribeRequest(name=args.stream), metadata=auth
        ):
            for event in batch.events:
                if event.HasField("match"):
                    hit = event.match
                    strand = "+" if hit.strand == pb.STRAND_FORWARD else "-"
                    print(
                        hit.contig,
                        hit.start,
                        hit.end,
                        hit.pattern,
                        hit.distance,
                        strand,
                        sep="\t",
                    )
        daemon.DeleteStream(pb.DeleteStreamRequest(name=args.stream), metadata=auth)


if __name__ == "__main__":
    main()
