package store

import "miniredis/final/internal/stream"

// Stream is a stream as the value of a key.
type Stream struct{ *stream.Stream }

// Type returns StreamType.
func (s Stream) Type() Type { return StreamType }

// Encoding returns "stream", the only one.
func (s Stream) Encoding() string { return "stream" }

// Clone returns a copy, groups included.
func (s Stream) Clone() Collection { return Stream{s.Stream.Clone()} }

// Stream returns nil for a missing key, or one of another type.
func (k *Key) Stream() *stream.Stream {
	s, _ := k.Collection().(Stream)
	return s.Stream
}
