# Run by `pkg install`. The MEX files go to inst/, beside the .m files that hold their help: from
# src/, pkg would move them to another folder.

MKOCTFILE ?= mkoctfile

.PHONY: all
all:
	@command -v cmake >/dev/null || { echo "CMake was not found: install cmake"; exit 1; }
	cmake -S bloch -B bloch/build -G "Unix Makefiles" -DCMAKE_BUILD_TYPE=Release -DBLOCH_LUA=OFF \
	    -DMKOCTFILE="$$(command -v $(firstword $(MKOCTFILE)))" 2>&1
	$(MAKE) -C bloch/build bloch_octave 2>&1
	cp bloch/build/octave/*.mex ../inst/
