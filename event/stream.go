// Package event is the one stream of typed events that feeds traces, the
// debugger and the driver checker.
//
// A source asks before it builds an event, so an unheard kind costs one test:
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
	kinds Kind
	hear  func(Event)
}

// Wants reports whether anyone listens for any of the given kinds.
func (s *Stream) Wants(kinds Kind) bool { return s.wanted&kinds != 0 }

// Emit hands e to those who listen for its kind, in the order they came.
func (s *Stream) Emit(e Event) {
	kind := e.Kind()
	for _, l := range s.listeners {
		if l.kinds&kind != 0 {
			l.hear(e)
		}
	}
}

// Listen calls hear with each event of the given kinds until stop is called.
// A listener may look at the machine and pause its clock, but not change it.
func (s *Stream) Listen(kinds Kind, hear func(Event)) (stop func()) {
	l := &listener{kinds, hear}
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
