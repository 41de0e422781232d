// Package formats tests that what a release has stored stays readable, that a
// cluster can be upgraded while it trades, and that newer data is refused.
//
// It works through the two programs and the client, on copies of the frozen
// data that testdata/README.md describes.
package formats
