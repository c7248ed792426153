#pragma once

// The finite-volume operators from which the program is built, for use on your
// own DoFHandler and vectors.

#include <coalesce/operators/diffusion.h>
#include <coalesce/operators/interaction.h>
#include <coalesce/operators/kinetic.h>
#include <coalesce/operators/transport.h>
