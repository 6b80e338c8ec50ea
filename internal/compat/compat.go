// Package compat tests that the snapshots and traces of earlier releases still
// work. It has no code but its tests. testdata/README.md says how samples are made.
package compat
