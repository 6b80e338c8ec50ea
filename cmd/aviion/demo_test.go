package main

import (
	"image"
	"image/color"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// The picture is checked against the same set worked out here: white where z
// stays bounded, and dark where it leaves at once.
func TestFrameBufferDemo(t *testing.T) {
	t.Parallel()
	name := filepath.Join(t.TempDir(), "screen.png")
	check(t, exec.Command("aviion", "demo", "framebuffer", "--screenshot", name).Run())
	file, err := os.Open(name)
	check(t, err)
	defer file.Close()
	screen, err := png.Decode(file)
	if err != nil || screen.Bounds() != image.Rect(0, 0, 640, 480) {
		t.Fatalf("not a picture of 640 by 480: %v", err)
	}

	inside := 0
	for y := range 240 {
		for x := range 640 {
			re, im, rounds := float32(x-320)*0.005, float32(y-240)*0.005, 0
			for ; rounds < 400 && float32(re*re)+float32(im*im) < 256; rounds++ {
				re, im = float32(re*re)-float32(im*im)-0.8, float32(2*re*im)+0.156
			}
			grey := color.GrayModel.Convert(screen.At(x, y)).(color.Gray).Y
			if rounds == 400 && grey < 240 || rounds < 5 && grey > 40 {
				t.Fatalf("(%d, %d) takes %d rounds, and has brightness %d", x, y, rounds, grey)
			}
			inside += rounds / 400
		}
	}
	if inside == 0 {
		t.Error("no point is inside the set")
	}
}
