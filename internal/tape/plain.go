package tape

import "io"

// A plain file is a tape's bytes, followed by one filemark. It does not show where
// records end, so a read gets as many bytes as it asks for.

// plainRecord is how far a skip moves: the default record of tar.
const plainRecord = 10240

// readPlain pads the last record with zeros, as tar itself would. Some drivers
// cannot take a short record.
func (im *Image) readPlain(room int) (data []byte, length int, _ error) {
	n := min(int64(room), im.size()-im.position)
	if n == 0 {
		_, err := im.skipPlain(false)
		return nil, 0, err
	}
	data = make([]byte, room)
	if err := im.readAt(data[:n], im.position); err != nil {
		return nil, 0, err
	}
	im.position += n
	return data, room, nil
}

func (im *Image) skipPlain(backward bool) (filemark bool, _ error) {
	switch {
	case backward && im.pastMark:
		im.pastMark = false
		return true, nil
	case backward && im.position > 0:
		im.position = (im.position - 1) / plainRecord * plainRecord
	case !backward && im.position < im.size():
		im.position = min((im.position/plainRecord+1)*plainRecord, im.size())
	case !backward && !im.pastMark && im.size() > 0:
		im.pastMark = true
		return true, nil
	default:
		return false, io.EOF
	}
	return false, nil
}
