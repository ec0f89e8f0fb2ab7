// Package stage says which stage of the course this server is, and what the
// later ones add. That is only for messages: it turns no feature on or off.
package stage

// Name is this stage's folder.
const Name = "ch05-kv"
