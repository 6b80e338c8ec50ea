package cio

import "aviion/devices/internal/bytewide"

// The commands in the top three bits of a command and status register.
const (
	clearPendingAndService = iota + 1
	setService
	clearService
	setPending
	clearPending
	setEnable
	clearEnable
)

// source is the interrupt logic of a port or a counter.
type source struct {
	underService bool `state:"underService"`
	enabled      bool `state:"enabled"`
	pending      bool `state:"pending"`
	// overrun is a second event while the first is pending. Clearing that one
	// makes this one pending, with late (ERR) set.
	overrun bool `state:"overrun"`
	late    bool `state:"late"`
}

func (s *source) bits() uint8 {
	return bytewide.Flag(s.underService, 0x80) | bytewide.Flag(s.enabled, 0x40) |
		bytewide.Flag(s.pending, 0x20) | bytewide.Flag(s.late, 0x10)
}

func (s *source) raise() { s.overrun, s.pending = s.pending, true }

func (s *source) command(value uint8) {
	switch code := value >> 5; code {
	case clearPendingAndService, clearPending:
		s.pending, s.late, s.overrun = s.overrun, s.overrun, false
		s.underService = s.underService && code == clearPending
	case setService, clearService:
		s.underService = code == setService
	case setPending:
		s.pending = true
	case setEnable, clearEnable:
		s.enabled = code == setEnable
	}
}

// request returns the rank of the source that asks for an interrupt. The order
// is counter 3, port A, counter 2, port B, counter 1, and a source under service
// masks itself and those after it.
func (z *CIO) request() (rank uint8, ok bool) {
	for i, s := range [...]*source{&z.counters[2].source, &z.ports[0], &z.counters[1].source, &z.ports[1], &z.counters[0].source} {
		if s.underService {
			break
		}
		if s.enabled && s.pending {
			return uint8(i), true
		}
	}
	return 0, false
}

// vector returns what an acknowledge cycle would.
func (z *CIO) vector() uint8 {
	switch rank, ok := z.request(); {
	case !ok:
		return 0xff
	case rank%2 == 1:
		return z.registers[regPortVector+rank/2]
	case z.registers[regMIC]&micCounterStatus != 0:
		return z.registers[regCounterVector]&^6 | rank
	default:
		return z.registers[regCounterVector]
	}
}
