// Package dmaevent has the steps of a transfer that the driver checker needs, beyond
// event.Transfer and event.DMA. Traces do not hold them.
package dmaevent

import "aviion/event"

// Kind is the kind of an Event. It is far from those of package event.
const Kind event.Kind = 1 << 62

// Step is what has happened at a DMA channel.
type Step uint8

// The steps.
const (
	Dropped Step = iota // a command came while the channel was busy
	Ended               // the transfer has succeeded or failed
	Polled              // the driver has accessed the device's status
)

// Event is a step at a device's channel.
type Event struct {
	Device string
	Step   Step
}

// Kind returns Kind.
func (*Event) Kind() event.Kind { return Kind }

// Emit reports a step.
func Emit(events *event.Stream, device string, step Step) {
	if events.Wants(Kind) {
		events.Emit(&Event{device, step})
	}
}
