// Package console tests the operator console and the auction report in headless
// Chromium, against a cluster of real processes. Without Chromium it is skipped.
//
//	go test ./tests/console -screenshots DIR
//
// also saves pictures of both, wide and narrow.
package console
