package machine

import (
	"cmp"

	"aviion/addr"
	"aviion/devices/lance"
)

// DefaultMAC returns the Ethernet address of a board that is given none. It has
// Data General's prefix.
func DefaultMAC() [6]byte { return [6]byte{0x08, 0x00, 0x1b, 0x88, 0x43, 0x00} }

func (a AViiON) mac() [6]byte { return cmp.Or(a.MAC, DefaultMAC()) }

func (b *aviion) addEthernet(base addr.Physical, chip *lance.LANCE) {
	b.attach("lance", base, lance.Size, chip)
	if b.config.Network {
		chip.Connect(hostCable{b})
	}
}

// hostCable implements lance.Cable. A frame that arrives restarts the idle timeout, as input does.
type hostCable struct{ *aviion }

func (c hostCable) Send(frame []byte) { c.machine.Host.SendFrame(frame) }

func (c hostCable) Receive() []byte {
	frame := c.machine.Host.ReceiveFrame()
	if frame != nil {
		c.console.silence = 0
	}
	return frame
}
