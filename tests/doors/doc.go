// Package doors tests nodes from outside, through their ports: HTTP, the event
// feed, the binary door, security, overload, and the verbs that run them.
//
// Every HTTP exchange that these tests make is checked against the OpenAPI
// document that the node serves.
package doors
