/*
 * A Vulkan driver for tests. It passes every call on to Mesa's software driver, but reports a
 * discrete GPU. These variables of the environment make it misbehave:
 *
 *   MOCK_FAIL_AT=n    the nth wait for the device fails, and so does every later one
 *   MOCK_CRASHES=1    such a wait aborts the process, in place of reporting a lost device
 *   MOCK_LOG=path     each wait appends one byte to this file
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vk_icd.h>

static PFN_vkGetPhysicalDeviceProperties mesa_properties;
static PFN_vkGetPhysicalDeviceProperties2 mesa_properties2;
static PFN_vkGetDeviceProcAddr mesa_device_lookup;
static PFN_vkWaitSemaphores mesa_wait;

static void *mesa_export(const char *name) {
  return dlsym(dlopen("libvulkan_lvp.so", RTLD_NOW), name);
}

static void get_properties(VkPhysicalDevice device, VkPhysicalDeviceProperties *out) {
  mesa_properties(device, out);
  out->deviceType = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
}

static void get_properties2(VkPhysicalDevice device, VkPhysicalDeviceProperties2 *out) {
  mesa_properties2(device, out);
  out->properties.deviceType = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
}

static void log_wait(void) {
  const char *path = getenv("MOCK_LOG");
  FILE *log = path ? fopen(path, "a") : NULL;
  if (!log) return;
  fputc('.', log);
  fclose(log);
}

static VkResult wait_semaphores(VkDevice device, const VkSemaphoreWaitInfo *info, uint64_t timeout) {
  static long waits = 0;
  VkResult result = mesa_wait(device, info, timeout);
  const char *fail_at = getenv("MOCK_FAIL_AT");
  waits++;
  log_wait();
  if (!fail_at || waits < strtol(fail_at, NULL, 10)) return result;
  if (getenv("MOCK_CRASHES")) abort();
  return VK_ERROR_DEVICE_LOST;
}

/* Whether a name is that of a function, or of the extension that it came from. */
static int names(const char *name, const char *function) {
  size_t length = strlen(function);
  if (strncmp(name, function, length) != 0) return 0;
  return name[length] == '\0' || strcmp(name + length, "KHR") == 0;
}

static PFN_vkVoidFunction device_lookup(VkDevice device, const char *name) {
  PFN_vkVoidFunction found = mesa_device_lookup(device, name);
  if (!found || !names(name, "vkWaitSemaphores")) return found;
  mesa_wait = (PFN_vkWaitSemaphores)found;
  return (PFN_vkVoidFunction)wait_semaphores;
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char *name) {
  PFN_vk_icdGetInstanceProcAddr lookup = mesa_export("vk_icdGetInstanceProcAddr");
  PFN_vkVoidFunction found = lookup(instance, name);
  if (!found) return NULL;
  if (names(name, "vkGetPhysicalDeviceProperties")) {
    mesa_properties = (PFN_vkGetPhysicalDeviceProperties)found;
    return (PFN_vkVoidFunction)get_properties;
  }
  if (names(name, "vkGetPhysicalDeviceProperties2")) {
    mesa_properties2 = (PFN_vkGetPhysicalDeviceProperties2)found;
    return (PFN_vkVoidFunction)get_properties2;
  }
  if (names(name, "vkGetDeviceProcAddr")) {
    mesa_device_lookup = (PFN_vkGetDeviceProcAddr)found;
    return (PFN_vkVoidFunction)device_lookup;
  }
  return found;
}

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
  /* Later versions of the interface would let the loader find functions by another way. */
  const uint32_t newest = 3;
  PFN_vk_icdNegotiateLoaderICDInterfaceVersion negotiate =
      mesa_export("vk_icdNegotiateLoaderICDInterfaceVersion");
  if (*version > newest) *version = newest;
  return negotiate(version);
}
