#pragma once

#define PONENTE_VERSION "0.2.0"
