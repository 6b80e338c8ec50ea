package launch

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"aviion/host"
	"aviion/internal/ethernet"
	"aviion/internal/input"
	"aviion/internal/output"
	"aviion/machine"
)

// Network is the settings of a board's cable. The zero Network is no cable.
type Network struct {
	Peer      string   // none, user or socket:PATH
	ForwardIn []string // HOST[:GUEST], for user
	Capture   string   // a pcap file
}

// plugged reports whether there is a cable. One that is only captured leads nowhere.
func (n Network) plugged() bool { return n.Peer != "" && n.Peer != "none" || n.Capture != "" }

// plugIn connects the cable, once the rest of the configuration is known.
func (r *Run) plugIn(n Network) (err error) {
	board, _ := r.Config.System.(machine.AViiON)
	path, isSocket := strings.CutPrefix(n.Peer, "socket:")
	switch {
	case n.Peer == "user":
		r.hub, err = r.startUserNetwork(n, cmp.Or(board.MAC, machine.DefaultMAC()))
	case len(n.ForwardIn) > 0:
		return errors.New("on a board, --forward-in needs --net user")
	case isSocket && path != "":
		r.hub, err = ethernet.Open(path, r.warn)
	case n.Peer == "" || n.Peer == "none":
		return nil
	default:
		err = errors.New("not user, socket:PATH or none")
	}
	if err != nil {
		return fmt.Errorf("--net %s: %w", n.Peer, err)
	}
	// Two emulators on one socket need different addresses.
	if isSocket && !r.hub.Listening() && board.MAC == [6]byte{} && r.Restore == "" {
		board.MAC = machine.DefaultMAC()
		board.MAC[5]++
		r.Config.System = board
	}
	r.Config.Host.Ethernet = r.hub
	return nil
}

func (r *Run) startUserNetwork(n Network, mac [6]byte) (*ethernet.Hub, error) {
	user := ethernet.User{MAC: mac}
	for _, text := range n.ForwardIn {
		from, to, err := parsePorts(text)
		if err != nil {
			return nil, fmt.Errorf("--forward-in %s: %w", text, err)
		}
		user.Forwards = append(user.Forwards, ethernet.Forward{Host: from, Guest: to})
	}
	return user.Start(r.warn)
}

// captureFile is a pcap file that is opened only when the machine is known to be good.
type captureFile struct{ io.WriteCloser }

func (c *captureFile) open(w output.Writer, path string) error {
	file, err := w.Open(path)
	if err != nil {
		return err
	}
	c.WriteCloser = file
	_, err = file.Write(host.CaptureHeader())
	return input.Named(path, err)
}
