package disk

import "aviion/internal/filetype"

// Container names the format of a file that starts with these bytes, if it is one
// that is easily taken for a raw image. A guest that wrote to it would ruin it.
func Container(start []byte) string {
	if t := filetype.Identify(start); t.Class == filetype.Compressed || t.Class == filetype.DiskContainer {
		return t.Name
	}
	return ""
}
