//! Python bindings: conversion, signals and errors, and nothing else.
