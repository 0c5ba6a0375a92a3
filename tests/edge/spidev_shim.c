/* Preloaded, this stands in for the kernel beneath the real spidev module. Opening /dev/spidev*
   gives the socket named by SPI_SOCKET, and each transfer crosses it as mode, length, bytes. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <linux/spi/spidev.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static int device = -1;
static uint32_t mode;

int open64(const char *path, int flags, int permissions) {
    if (strncmp(path, "/dev/spidev", 11) == 0) return device = dup(atoi(getenv("SPI_SOCKET")));
    return ((int (*)(const char *, int, ...))dlsym(RTLD_NEXT, "open64"))(path, flags, permissions);
}

int ioctl(int fd, unsigned long request, void *argument) {
    if (fd != device) return ((int (*)(int, unsigned long, ...))dlsym(RTLD_NEXT, "ioctl"))(fd, request, argument);
    if (request == SPI_IOC_WR_MODE) mode = *(uint8_t *)argument;
    if (request == SPI_IOC_RD_MODE) *(uint8_t *)argument = mode;
    if (request == SPI_IOC_RD_BITS_PER_WORD) *(uint8_t *)argument = 8;
    if (request == SPI_IOC_RD_MAX_SPEED_HZ) *(uint32_t *)argument = 500000;
    if (request != SPI_IOC_MESSAGE(1)) return 0;
    struct spi_ioc_transfer *transfer = argument;
    uint32_t header[] = {mode, transfer->len};
    send(fd, header, sizeof header, 0);
    send(fd, (void *)(uintptr_t)transfer->tx_buf, transfer->len, 0);
    return recv(fd, (void *)(uintptr_t)transfer->rx_buf, transfer->len, MSG_WAITALL);
}
