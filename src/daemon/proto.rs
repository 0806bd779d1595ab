//! The code generated from proto/edstream/v1/edstream.proto.

tonic::include_proto!("edstream.v1");

/// The file's descriptors, for reflection.
pub(crate) const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");
