// Package event is the one stream of typed events that feeds traces, the
// debugger and the driver checker.
//
// A source calls Wants before it builds an event, so a kind with no listener
// costs one test:
//
//	if events.Wants(event.KindFlush) {
//		events.Emit(&event.Flush{...})
//	}
package event

import "slices"

// Event is a pointer to one of this package's structs. A source may reuse it
// after Emit returns, so a listener that keeps an event must copy it.
type Event interface {
	Kind() Kind
}

// Stream delivers events to listeners. The zero Stream has none.
type Stream struct {
	wanted    Kind
	listeners []*listener
}

type listener struct {
	kinds   Kind
	handler func(Event)
}

// Wants reports whether anyone listens for any of the given kinds.
func (s *Stream) Wants(kinds Kind) bool { return s.wanted&kinds != 0 }

// Emit delivers e to the listeners for its kind, in the order in which they
// were added.
func (s *Stream) Emit(e Event) {
	kind := e.Kind()
	for _, l := range s.listeners {
		if l.kinds&kind != 0 {
			l.handler(e)
		}
	}
}

// Listen calls handler with each event of the given kinds until stop is called.
// A listener may inspect the machine and pause its clock, but not change it.
func (s *Stream) Listen(kinds Kind, handler func(Event)) (stop func()) {
	l := &listener{kinds, handler}
	s.set(append(slices.Clone(s.listeners), l))
	return func() {
		s.set(slices.DeleteFunc(slices.Clone(s.listeners), func(other *listener) bool { return other == l }))
	}
}

// set replaces the list whole, as an Emit may be ranging over the old one.
func (s *Stream) set(listeners []*listener) {
	s.listeners, s.wanted = listeners, 0
	for _, l := range listeners {
		s.wanted |= l.kinds
	}
}
