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

static int exchange(const void *sent, void *reply, uint32_t length) {
    uint32_t header[] = {mode, length};
    send(device, header, sizeof header, 0);
    send(device, sent, length, 0);
    return recv(device, reply, length, MSG_WAITALL);
}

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
    return exchange((void *)(uintptr_t)transfer->tx_buf, (void *)(uintptr_t)transfer->rx_buf, transfer->len);
}

ssize_t read(int fd, void *buffer, size_t length) {
    if (fd != device) return ((ssize_t (*)(int, void *, size_t))dlsym(RTLD_NEXT, "read"))(fd, buffer, length);
    return exchange(memset(buffer, 0, length), buffer, length);
}

ssize_t __read_chk(int fd, void *buffer, size_t length, size_t room) { return read(fd, buffer, length); }
