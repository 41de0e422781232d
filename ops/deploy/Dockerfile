# build-image makes this file's context: the two static programs and an empty
# data directory. Nothing is pulled.
FROM scratch
COPY core replay /bin/
# A new volume takes its owner from the image.
COPY --chown=65532:65532 data /data
USER 65532:65532
ENV PATH=/bin STRIKEBOOK_DATA=/data STRIKEBOOK_LOG_FORMAT=json
EXPOSE 7001 7101
ENTRYPOINT ["/bin/core"]
CMD ["--help"]
