// Package drills runs each of core drill's drills once, on real processes.
package drills
