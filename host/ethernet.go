package host

import (
	"encoding/binary"
	"fmt"
	"io"
	"time"
)

// Ethernet is the other end of a board's network cable. Its frames have no
// checksum. No method may block.
type Ethernet interface {
	// Send may drop the frame. It must copy a frame that it keeps.
	Send(frame []byte)
	// Receive returns the next frame that has arrived, or nil.
	Receive() []byte
	// Notify gives it a function to call, from any goroutine, when a frame arrives.
	Notify(arrived func())
}

// SendFrame sends a frame to Config.Ethernet.
func (h *Host) SendFrame(frame []byte) { h.backend.Call(Request{Op: OpSendFrame, Data: frame}) }

// ReceiveFrame returns the next frame from Config.Ethernet, or nil. It never waits,
// but a frame's arrival ends a Wait or a Sleep.
func (h *Host) ReceiveFrame() []byte {
	if frame := h.backend.Call(Request{Op: OpReceiveFrame}).Data; len(frame) > 0 {
		return frame
	}
	return nil
}

// cable is the live side of the Ethernet.
type cable struct {
	peer    Ethernet  // or nil
	capture io.Writer // or nil
	err     error     // the first from capture
	now     func() time.Time
}

func newCable(config Config, now func() time.Time, arrived func()) *cable {
	if config.Offline {
		return &cable{}
	}
	c := &cable{peer: config.Ethernet, capture: config.Capture, now: now}
	if c.peer != nil {
		c.peer.Notify(arrived)
	}
	return c
}

func (c *cable) call(r Request) (reply Reply) {
	if c.peer != nil && r.Op == OpSendFrame {
		c.peer.Send(r.Data)
	} else if c.peer != nil {
		reply.Data = c.peer.Receive()
	}
	c.record(r.Data)
	c.record(reply.Data)
	return reply
}

// record writes a frame to the capture, as one record of a pcap file.
func (c *cable) record(frame []byte) {
	if c.capture == nil || c.err != nil || len(frame) == 0 {
		return
	}
	now, length := c.now(), uint32(len(frame))
	header := littleEndianWords(uint32(now.Unix()), uint32(now.Nanosecond()/1000), length, length)
	if _, err := c.capture.Write(append(header, frame...)); err != nil {
		c.err = fmt.Errorf("the capture of the network is incomplete: %w", err)
	}
}

// CaptureHeader returns the start of a pcap file, to which Config.Capture can add.
func CaptureHeader() []byte {
	const magic, version, maxLength, linkEthernet = 0xa1b2c3d4, 4<<16 | 2, 65535, 1
	return littleEndianWords(magic, version, 0, 0, maxLength, linkEthernet)
}

func littleEndianWords(words ...uint32) (data []byte) {
	for _, word := range words {
		data = binary.LittleEndian.AppendUint32(data, word)
	}
	return data
}
