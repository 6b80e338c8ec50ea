package kernel

import (
	"encoding/binary"

	"aviion/addr"
	"aviion/clock"
)

// profile is what profil sets: 16-bit counters, one of which goes up at each
// tick of the process's own time.
type profile struct {
	timer  intervalTimer `state:"timer"`
	buffer addr.Logical  `state:"buffer"`
	size   uint32        `state:"size"`
	offset uint32        `state:"offset"`
	scale  uint32        `state:"scale"`
}

func (c *Call) profil() (uint32, error) {
	const tick = clock.Second / ticksPerSecond
	p := profile{buffer: c.address(0), size: c.Args[1], offset: c.Args[2], scale: c.Args[3]}
	if p.scale > 1 && p.size > 0 {
		p.timer = intervalTimer{due: (c.p.used/tick + 1) * tick, interval: tick}
	}
	c.p.profile = p
	return 0, nil
}

// sample counts where the current process is. A buffer that cannot be written
// ends the profile.
func (k *Kernel) sample(p *process) {
	k.unload()
	on := &p.profile
	// The scale is a fraction of 65536, from bytes of text to bytes of counters.
	place := uint64(uint32(p.context.SXIP.Address())-on.offset) * uint64(on.scale) >> 16 &^ 1
	if on.scale == 2 {
		place = 0
	}
	if place+2 > uint64(on.size) {
		return
	}
	at := on.buffer + addr.Logical(place)
	counter, err := p.call.copyIn(at, 2)
	if err == nil {
		err = p.call.copyOut(at, binary.BigEndian.AppendUint16(nil, binary.BigEndian.Uint16(counter)+1))
	}
	if err != nil {
		*on = profile{}
	}
}
