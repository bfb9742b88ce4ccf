;;;; Reading and writing integers, and whole sequences. An integer takes whole bytes, the lowest first.

(defun bytes-remain-p (stream)
  (or (< (file-stream-own-byte-index stream) (%length (file-stream-own-bytes stream)))
      (let ((bytes (%read-bytes (stream-own-handle stream))))
        (when bytes
          (setf (file-stream-own-bytes stream) bytes
                (file-stream-own-byte-index stream) 0)
          t))))

(defun take-octet (stream)
  (when (bytes-remain-p stream)
    (%ref (file-stream-own-bytes stream) (1- (incf (file-stream-own-byte-index stream))))))

(defun take-file-integer (stream)
  (let ((bits (* 8 (file-stream-own-width stream)))
        (integer (take-octet stream)))
    (loop for shift from 8 below bits by 8
          do (let ((octet (take-octet stream)))
               (setq integer (and octet (logior integer (ash octet shift))))))
    (if (and integer (file-stream-own-signed stream) (logbitp (1- bits) integer))
        (- integer (ash 1 bits))
        integer)))

;; The next integer, or NIL at the end.
(defun take-integer (stream)
  (case (stream-source stream)
    (:binary (take-file-integer stream))
    ((:synonym :two-way) (take-integer (inner-input stream)))
    (:concatenated (take-from-parts stream #'take-integer))
    (:echo (let ((integer (take-integer (inner-input stream))))
             (and integer (write-byte integer (inner-output stream)))))
    (t (if (eq stream *process-input*)
           (take-file-integer (process-input-bytes))
           (refuse-input stream "a stream to read bytes from")))))

;; Standard input gives bytes as well as characters, through a stream of their own.
(defvar *process-input-bytes* nil)
(at-start (lambda () (setq *process-input-bytes* nil)))

(defun process-input-bytes ()
  (when (plusp (stream-limit *process-input*))
    (error "reading bytes from standard input is not supported once characters have been read from it"))
  (or *process-input-bytes* (setq *process-input-bytes* (open "/dev/stdin" :element-type '(unsigned-byte 8)))))

(defun read-byte (stream &optional (eof-error-p t) eof-value)
  (or (take-integer (checked-stream stream)) (input-has-ended stream eof-error-p eof-value)))

(defun put-file-integer (integer stream)
  (let ((bits (* 8 (file-stream-own-width stream))))
    (unless (and (integerp integer)
                 (if (file-stream-own-signed stream)
                     (< (integer-length integer) bits)
                     (and (>= integer 0) (<= (integer-length integer) bits))))
      (%type-error integer (file-stream-own-element-type stream)))
    (when (stream-source stream)
      (drop-read-ahead stream))
    (loop for shift from 0 below bits by 8
          do (%write-element (stream-own-handle stream) (logand (ash integer (- shift)) 255)))))

(defun write-byte (integer stream)
  (case (stream-own-sink stream)
    (:binary (put-file-integer integer stream))
    ((:synonym :two-way :broadcast) (dolist (inner (inner-outputs stream)) (write-byte integer inner)))
    ;; Standard output takes bytes as well as characters.
    (1 (%write-element 1 (if (typep integer '(unsigned-byte 8)) integer (%type-error integer '(unsigned-byte 8)))))
    (t (refuse-output stream "a stream to write bytes to")))
  integer)

;;; Sequences

(defun reads-integers-p (stream sequence)
  (cond ((inner-input stream) (reads-integers-p (inner-input stream) sequence))
        ((eq stream *process-input*) (and (vectorp sequence) (subtypep (array-element-type sequence) 'integer)))
        (t (eq (stream-source stream) :binary))))

;; Fills a simple string from a stream's buffer, a run at a time, and gives the index that it has reached.
(defun take-characters (string stream start end)
  (loop while (and (< start end) (coming-char stream))
        do (let ((count (min (- end start) (- (stream-limit stream) (stream-index stream)))))
             (%copy-elements string start (stream-buffer stream) (stream-index stream) count)
             (incf (stream-index stream) count)
             (incf start count)))
  start)

(defun read-sequence (sequence stream &key (start 0) end)
  (let ((end (transfer-end (length sequence) start end))
        (take (if (reads-integers-p (checked-stream stream) sequence) #'take-integer #'take-char)))
    (if (and (simple-string-p sequence) (member (stream-source stream) '(:string :text)))
        (take-characters sequence stream start end)
        (loop with rest = (and (listp sequence) (nthcdr start sequence))
              for index from start below end
              do (let ((element (or (funcall take stream) (return index))))
                   (if rest
                       (setf (car rest) element rest (cdr rest))
                       (setf (aref sequence index) element)))
              finally (return end)))))

(defun write-sequence (sequence stream &key (start 0) end)
  (if (simple-string-p sequence)
      (write-string sequence (checked-stream stream) :start start :end end)
      (write-any-sequence sequence stream start end)))

(defun write-any-sequence (sequence stream start end)
  (let ((end (transfer-end (length sequence) start end)))
    (checked-stream stream)
    (flet ((put (element)
             (if (characterp element) (put-char element stream) (write-byte element stream))))
      (cond ((stringp sequence) (put-string (simple-text sequence) stream start end))
            ((listp sequence) (loop for element in (nthcdr start sequence) repeat (- end start) do (put element)))
            ((and (typep sequence '(simple-array (unsigned-byte 8) (*)))
                  (eq (stream-sink stream) :binary)
                  (equal (stream-element-type stream) '(unsigned-byte 8)))
             (drop-read-ahead stream)
             (%write-elements (stream-own-handle stream) sequence start end 0))
            (t (loop for index from start below end do (put (aref sequence index))))))
    sequence))
