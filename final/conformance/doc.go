// Package conformance holds the tests that compare the final server with real
// Redis, over the wire: replies, files and replication, for every data command.
//
// Each family of commands has a file with its templates, from which random
// sequences are drawn, and its scripts, which spell out the right replies.
package conformance
