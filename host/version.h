#pragma once

#define PONENTE_VERSION "0.1.0"
